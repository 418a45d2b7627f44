// ONNX Runtime's own profiler, which writes one trace file for each model.
import { mkdtempSync } from "node:fs";
import { readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { KernelTime, Profile, Tensor } from "../../../core/mod.ts";
import type { OnnxGraph } from "../format/model.ts";
import type { Runtime, Session } from "./session.ts";

interface TraceEvent {
  readonly name: string;
  readonly ts: number;
  readonly dur: number;
  readonly args?: { readonly op_name?: string; readonly output_size?: string };
}

interface Watched {
  readonly session: Session;
  readonly model: OnnxGraph;
  readonly origins: ReadonlyMap<string, Tensor>;
}

/** Loads models with profiling on, and collects what their runs took. */
export class Profiler implements Profile {
  readonly #folder = mkdtempSync(join(tmpdir(), "eddy-profile-"));
  readonly #watched: Watched[] = [];
  readonly #open = new Set<Session>();
  /** For each run, the number of its model. */
  readonly #runs: number[] = [];
  #finished = false;

  get runs(): number {
    return this.#runs.length;
  }

  async load(runtime: Runtime, model: OnnxGraph, origins: Watched["origins"]): Promise<Session> {
    if (this.#finished) return runtime.load(model);
    const number = this.#watched.length;
    const session = await runtime.load(model, join(this.#folder, String(number)));
    this.#watched.push({ session, model, origins });
    this.#open.add(session);
    return {
      ...session,
      run: (inputs) => {
        if (this.#open.has(session)) this.#runs.push(number);
        return session.run(inputs);
      },
      release: () => {
        if (this.#open.delete(session)) session.endProfile();
        return session.release();
      },
    };
  }

  async finish(): Promise<KernelTime[][]> {
    for (const session of this.#open) session.endProfile();
    this.#open.clear();
    this.#finished = true;
    try {
      const runsByModel: KernelTime[][][] = [];
      for (const file of await readdir(this.#folder)) {
        const number = parseInt(file);
        runsByModel[number] = runsIn(
          JSON.parse(await readFile(join(this.#folder, file), "utf8")),
          this.#watched[number],
        );
      }
      return this.#runs.map((number) => runsByModel[number].shift() ?? []);
    } finally {
      await rm(this.#folder, { recursive: true, force: true });
    }
  }
}

/** An event is written when it ends, so each run follows its operators. Those inside a loop count as the loop. */
function runsIn(events: readonly TraceEvent[], { model, origins }: Watched): KernelTime[][] {
  const outermost = new Set(model.nodes.map(({ outputs }) => `${outputs[0].name}_kernel_time`));
  const runs: KernelTime[][] = [];
  let operators: TraceEvent[] = [];
  for (const event of events) {
    if (outermost.has(event.name)) operators.push(event);
    if (event.name !== "model_run") continue;
    runs.push(operators.map(({ name, ts, dur, args }) => ({
      kernel: args?.op_name ?? name,
      node: origins.get(name.split("_")[0]),
      start: ts - event.ts,
      duration: dur,
      bytes: args?.op_name === "Reshape" ? 0 : Number(args?.output_size ?? 0),
    })));
    operators = [];
  }
  return runs;
}
