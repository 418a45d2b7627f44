// Runs kernels one at a time and notes what each takes: by the device's clock, or by the host's where it has none.
import type { KernelTime, Profile } from "../../../core/mod.ts";
import type { Step } from "../plan/plan.ts";
import { bytesOf } from "../wgsl/binding.ts";
import type { Device } from "./device.ts";

/** Records one of a plan's steps. */
export type Dispatch = (pass: GPUComputePassEncoder, step: number) => void;

// A set of queries holds at most 4,096, and each step takes two.
const STEPS_PER_SUBMIT = 2048;
const LABEL = "a profiled run";

/** Collects the times of the programs that hand it their runs. */
export class Profiler implements Profile {
  /** Whether programs should still do so. */
  active = true;
  readonly #runs: KernelTime[][] = [];

  constructor(private readonly device: Device) {}

  get runs(): number {
    return this.#runs.length;
  }

  /** Runs all steps in order, and waits for them. */
  async run(steps: readonly Step[], dispatch: Dispatch): Promise<void> {
    const durations: number[] = [];
    while (durations.length < steps.length) {
      const first = durations.length;
      if (this.device.raw.features.has("timestamp-query")) {
        durations.push(...await this.#onDevice(first, Math.min(STEPS_PER_SUBMIT, steps.length - first), dispatch));
      } else durations.push(await this.#onHost(first, dispatch));
    }
    let end = 0;
    this.#runs.push(steps.map(({ label, node, written }, step) => {
      const [start, duration] = [end, durations[step]];
      end += duration;
      const bytes = written.reduce((sum, storage) => sum + bytesOf(storage), 0);
      return { kernel: label, node, start, duration, bytes };
    }));
  }

  finish(): Promise<KernelTime[][]> {
    this.active = false;
    return Promise.resolve(this.#runs);
  }

  async #onDevice(first: number, count: number, dispatch: Dispatch): Promise<number[]> {
    const { device } = this;
    const [querySet, buffer] = await device.guarded(
      LABEL,
      () =>
        [
          device.raw.createQuerySet({ type: "timestamp", count: 2 * count }),
          device.createTimestampBuffer(2 * count),
        ] as const,
    );
    try {
      const [words] = await device.submit(LABEL, [[{ buffer, size: 4 * count }]], (encoder) => {
        for (let i = 0; i < count; i++) {
          const timestampWrites = { querySet, beginningOfPassWriteIndex: 2 * i, endOfPassWriteIndex: 2 * i + 1 };
          const pass = encoder.beginComputePass({ timestampWrites });
          dispatch(pass, first + i);
          pass.end();
        }
        encoder.resolveQuerySet(querySet, 0, 2 * count, buffer, 0);
      });
      const nanoseconds = new BigInt64Array(words.buffer);
      // A device's clock may be reset at any time.
      return Array.from(
        { length: count },
        (_, i) => Math.max(0, Number(nanoseconds[2 * i + 1] - nanoseconds[2 * i]) / 1000),
      );
    } finally {
      querySet.destroy();
      buffer.destroy();
    }
  }

  async #onHost(step: number, dispatch: Dispatch): Promise<number> {
    const start = performance.now();
    await this.device.submit(LABEL, [], (encoder) => {
      const pass = encoder.beginComputePass();
      dispatch(pass, step);
      pass.end();
    });
    await this.device.idle();
    return 1000 * (performance.now() - start);
  }
}
