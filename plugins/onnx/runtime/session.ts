// All that touches onnxruntime-node. Its addon kills a process that loads it in several threads, so it is imported
// only when a backend opens.
import { EddyError, messageOf, type NdArray } from "../../../core/mod.ts";
import { encodeModel } from "../format/encode.ts";
import type { OnnxGraph } from "../format/model.ts";
import { inListedOrder } from "./order.ts";

/** A loaded model. */
export interface Session {
  /** Reads the inputs, given by name, in place. The outputs come in order, each in a new buffer. */
  run(inputs: ReadonlyMap<string, NdArray<Float32Array | Int32Array>>): Promise<Float32Array[]>;
  /** Has the runtime write the profile, if the model was loaded with one. */
  endProfile(): void;
  release(): Promise<void>;
}

/** ONNX Runtime with a fixed number of threads. */
export interface Runtime {
  readonly version: string;
  /** With `profile`, the start of a path, the runtime times each operator. */
  load(model: OnnxGraph, profile?: string): Promise<Session>;
}

/** Imports the runtime. */
export async function openRuntime(threads: number): Promise<Runtime> {
  const { InferenceSession, Tensor, env } = await import("onnxruntime-node").catch((cause) => {
    throw new EddyError(
      `the CPU backend needs the npm package onnxruntime-node, which did not load: ${
        messageOf(cause).split("\n")[0]
      }\n` +
        "Install it with `deno install` or `bun install` (it needs no install script), or use accelerator=gpu.",
      { cause },
    );
  });
  return {
    version: env.versions.node ?? env.versions.common,
    async load(model, profile) {
      const session = await InferenceSession.create(encodeModel(inListedOrder(model)), {
        executionProviders: ["cpu"],
        // With a count of its own choosing it pins threads to cores, which fails under a job scheduler.
        intraOpNumThreads: threads,
        interOpNumThreads: 1,
        // The lowering fuses and orders the nodes itself.
        graphOptimizationLevel: "disabled",
        // The pattern's one large block would come on top of what the first run left in the arena.
        enableMemPattern: false,
        ...profile && { enableProfiling: true, profileFilePrefix: profile },
        // Failures are thrown, and need no second copy on the terminal.
        logSeverityLevel: 4,
        // Idle threads would go on spinning on cores that the data loaders need, and make a busy machine far slower.
        extra: { session: { force_spinning_stop: "1", intra_op: { spin_duration_us: "50" } } },
      });
      return {
        async run(inputs) {
          const feeds: Record<string, InstanceType<typeof Tensor>> = {};
          for (const [name, { data, shape }] of inputs) {
            // Deno hands no shared memory to an addon.
            feeds[name] = new Tensor(data.buffer instanceof ArrayBuffer ? data : data.slice(), shape);
          }
          const results = await session.run(feeds);
          return model.outputs.map(({ name }) => results[name].data as Float32Array);
        },
        endProfile: () => session.endProfiling(),
        release: () => session.release(),
      };
    },
  };
}
