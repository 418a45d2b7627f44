// A WebGPU device that fails loudly. By itself, WebGPU reports errors on the side and goes on with blank results.
import { EddyError, messageOf } from "../../../core/mod.ts";
import { TO_SAVE_MEMORY } from "./memory.ts";
import { Pace } from "./pace.ts";

// Dawn under Bun does not define the globals that hold these flags.
const USAGE = { mapRead: 0x1, copySource: 0x4, copyTarget: 0x8, uniform: 0x40, storage: 0x80, queries: 0x200 };
const MAP_READ = 0x1;

/** The most recently used ones. Programs hold on to their own, so ever new shapes do not fill the memory. */
const KEPT_PIPELINES = 4096;

/** The first `size` floats of a buffer. */
interface Span {
  readonly buffer: GPUBuffer;
  readonly size: number;
}

/** One array, in as many buffers as it takes. */
export type Pieces = readonly Span[];

/** The driver has refused an allocation. */
export class OutOfMemory extends EddyError {}

/** An open device. Once it is lost or closed, or a submit has failed, every call throws. */
export class Device {
  readonly #waiting = new Set<(error: Error) => void>();
  readonly #pipelines = new Map<string, Promise<GPUComputePipeline>>();
  readonly #arguments = new Map<number, GPUBuffer>();
  #failure?: EddyError;
  readonly #pace = new Pace(() => this.#settled(this.raw.queue.onSubmittedWorkDone().catch(() => {})));

  /** `maxBytes` bounds the buffers that it reads back through. */
  constructor(readonly raw: GPUDevice, private readonly maxBytes: number) {
    raw.lost.then(({ message }) => this.#lose(message));
  }

  /** Throws if the device can no longer be used. */
  check(): void {
    if (this.#failure) throw this.#failure;
  }

  /** Calls `work` at once, and turns what WebGPU reports about it into an error that names `label`. */
  async guarded<Result>(label: string, work: () => Result): Promise<Result> {
    this.check();
    const filters = ["validation", "internal", "out-of-memory"] as const;
    for (const filter of filters) this.raw.pushErrorScope(filter);
    let result: Result, reports: Promise<GPUError | null>[];
    try {
      result = work();
    } finally {
      reports = filters.map(() => this.raw.popErrorScope().catch(() => null));
    }
    const [outOfMemory, ...others] = await this.#settled(Promise.all(reports));
    if (outOfMemory) throw new OutOfMemory(`the WebGPU device has no memory left for ${label}. ${TO_SAVE_MEMORY}`);
    const error = others.find(Boolean);
    if (error) throw new EddyError(`WebGPU refused ${label}: ${error.message.trim()}`);
    return result;
  }

  /** Like `guarded`, for work that nobody waits for: its error is thrown by the next call. */
  unattended(label: string, work: () => void): void {
    this.check();
    this.guarded(label, work).catch((error) => this.#fail(messageOf(error)));
  }

  /** A buffer for kernels and copies. Call it inside `guarded` or `unattended`. */
  createBuffer(bytes: number): GPUBuffer {
    return this.raw.createBuffer({ size: bytes, usage: USAGE.storage | USAGE.copySource | USAGE.copyTarget });
  }

  /** A buffer that takes `count` timestamps. Call it inside `guarded`. */
  createTimestampBuffer(count: number): GPUBuffer {
    return this.raw.createBuffer({ size: 8 * count, usage: USAGE.queries | USAGE.copySource });
  }

  /** Waits until all that was submitted is done. */
  async idle(): Promise<void> {
    this.#pace.reset();
    await this.#settled(this.raw.queue.onSubmittedWorkDone().catch(() => {}));
  }

  /** A uniform buffer that holds one small whole number. Call it inside `guarded`. */
  argument(value: number): GPUBuffer {
    if (!this.#arguments.has(value)) {
      this.#arguments.set(value, this.raw.createBuffer({ size: 16, usage: USAGE.uniform | USAGE.copyTarget }));
      this.upload([{ buffer: this.#arguments.get(value)!, size: 1 }], Int32Array.of(value));
    }
    return this.#arguments.get(value)!;
  }

  /** Copies `data` to the device, ahead of the next submit. */
  upload(pieces: Pieces, data: Float32Array | Int32Array): void {
    // Not every implementation takes a view of shared memory.
    const own = data.buffer instanceof ArrayBuffer ? data : data.slice();
    let start = own.byteOffset;
    for (const { buffer, size } of pieces) {
      this.raw.queue.writeBuffer(buffer, 0, own.buffer as ArrayBuffer, start, 4 * size);
      start += 4 * size;
    }
  }

  /** The pipeline of a shader. Equal sources are compiled once. */
  pipeline(code: string, label: string): Promise<GPUComputePipeline> {
    const compile = async () => {
      const module = await this.guarded(label, () => this.raw.createShaderModule({ code }));
      const pipeline = this.raw.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint: "main" } });
      return this.#settled(pipeline.catch((error) => {
        throw new EddyError(`WebGPU refused ${label}: ${messageOf(error).trim()}`);
      }));
    };
    const pipeline = this.#pipelines.get(code) ?? compile();
    this.#pipelines.delete(code);
    this.#pipelines.set(code, pipeline);
    if (this.#pipelines.size > KEPT_PIPELINES) this.#pipelines.delete(this.#pipelines.keys().next().value!);
    return pipeline;
  }

  /** Submits what `record` encodes, and returns `arrays` as they then are. With none, the device may still be busy. */
  async submit(
    label: string,
    arrays: readonly Pieces[],
    record: (encoder: GPUCommandEncoder) => void,
  ): Promise<Float32Array[]> {
    const stagings: { buffer: GPUBuffer; spans: readonly Span[] }[] = [];
    try {
      await this.guarded(label, () => {
        const encoder = this.raw.createCommandEncoder();
        record(encoder);
        for (const batch of batched(arrays.flat(), this.maxBytes / 4)) {
          const buffer = this.raw.createBuffer({ size: 4 * total(batch), usage: USAGE.mapRead | USAGE.copyTarget });
          stagings.push({ buffer, spans: batch });
          let start = 0;
          for (const span of batch) {
            encoder.copyBufferToBuffer(span.buffer, 0, buffer, start, 4 * span.size);
            start += 4 * span.size;
          }
        }
        this.raw.queue.submit([encoder.finish()]);
      });
      if (arrays.length === 0) await this.#pace.holdBack();
      else this.#pace.reset();
      const parts = (await Promise.all(stagings.map(({ buffer, spans }) => this.#download(buffer, spans)))).flat();
      return arrays.map(({ length }) => joined(parts.splice(0, length)));
    } finally {
      for (const { buffer } of stagings) buffer.destroy();
    }
  }

  /** Lets the queue run dry and frees the device with all its buffers. */
  async close(): Promise<void> {
    if (!this.#failure) await this.idle().catch(() => {});
    this.#fail("the WebGPU backend is closed");
    this.#pipelines.clear();
    this.raw.destroy();
  }

  async #download(staging: GPUBuffer, spans: readonly Span[]): Promise<Float32Array[]> {
    await this.#settled(staging.mapAsync(MAP_READ).catch((error) => this.#lose(messageOf(error))));
    const all = new Float32Array(staging.getMappedRange());
    let start = 0;
    const values = spans.map(({ size }) => all.slice(start, start += size));
    staging.unmap();
    return values;
  }

  /** Rejects when the device fails, after which WebGPU's own promises may never settle. */
  #settled<Value>(promise: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure);
      this.#waiting.add(reject);
      promise.then(resolve, reject).finally(() => this.#waiting.delete(reject));
    });
  }

  #lose(reason: string): void {
    this.#fail(
      `the WebGPU device was lost${reason ? ` (${reason.trim()})` : ""}. The driver may have reset it or run out ` +
        "of memory. Resume from the last checkpoint, with a smaller batch or with accelerator=cpu.",
    );
  }

  #fail(message: string): void {
    this.#failure ??= new EddyError(message);
    for (const reject of this.#waiting) reject(this.#failure);
  }
}

const total = (spans: readonly Span[]) => spans.reduce((sum, { size }) => sum + size, 0);

function joined(parts: readonly Float32Array[]): Float32Array {
  if (parts.length === 1) return parts[0];
  const whole = new Float32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((start, part) => (whole.set(part, start), start + part.length), 0);
  return whole;
}

/** `spans` in order, cut into lists of at most `most` floats. */
function batched(spans: readonly Span[], most: number): Span[][] {
  const batches: Span[][] = [];
  let room = 0;
  for (const span of spans) {
    if (span.size > room) {
      batches.push([]);
      room = most;
    }
    batches.at(-1)!.push(span);
    room -= span.size;
  }
  return batches;
}
