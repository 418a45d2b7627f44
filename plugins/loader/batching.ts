// From a request to a batch. It is the same pure function on the main thread and in every worker.
import { type Batch, type Dataset, EddyError, messageOf, type Pipeline, Random, type Sample } from "../../core/mod.ts";
import { property } from "../datasets/mod.ts";
import { type DetailedPipeline, SampleError, stack } from "../pipeline/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";

/** A batch, and the time that it took to read its samples and to make it from them. */
export interface Collated {
  /** The arrays that the pipeline made. */
  readonly batch: Batch;
  /** The time that reading and collating took. */
  readonly seconds: { readonly getitem: number; readonly collate: number };
}

/** Makes the batches of one dataset. */
export interface Batcher {
  /** The properties that it reads. */
  readonly properties: readonly string[];
  load(request: BatchRequest): Promise<Collated>;
}

const STACK_ALL: Pipeline = { collate: (samples) => stack(samples) };

/** Throws a `ConfigError` if the pipeline needs a property that the dataset lacks. */
export function createBatcher(dataset: Dataset, seed: number, detailed: DetailedPipeline = STACK_ALL): Batcher {
  const known = Object.keys(dataset.getters);
  for (const name of detailed.properties ?? []) {
    if (!detailed.optionalProperties?.includes(name)) property(dataset, name);
  }
  // In the dataset's order, in which later getters find the notes of earlier ones.
  const properties = known.filter((name) => detailed.properties?.includes(name) ?? true);
  const pipeline = detailed.adaptTo?.(dataset.metadata ?? {}) ?? detailed;

  async function read(index: number, random: Random): Promise<Sample> {
    if (!(Number.isInteger(index) && index >= 0 && index < dataset.length)) {
      throw new EddyError(`the dataset has only ${dataset.length} samples`);
    }
    const [sample, reading] = [{} as Record<string, unknown>, { ctx: {}, random }];
    for (const name of properties) {
      try {
        sample[name] = await dataset.getters[name](index, reading);
      } catch (error) {
        throw failure(name, error);
      }
    }
    return sample;
  }

  async function load(request: BatchRequest): Promise<Collated> {
    const { indices, first } = request;
    const epoch = Random.of(seed, "samples", request.dataset, request.epoch);
    const blame = (index: number, error: unknown) =>
      failure(`dataset "${request.dataset}", sample ${index}${describe(dataset, index)}`, error);
    const started = performance.now();
    const samples = await inLanes(
      indices.length,
      (at) =>
        read(indices[at], epoch.fork(first + at, 0)).catch((error) => {
          throw blame(indices[at], error);
        }),
    );
    const loaded = performance.now();
    try {
      const batch = await pipeline.collate(samples, indices.map((_, at) => epoch.fork(first + at, 1)));
      return { batch, seconds: { getitem: (loaded - started) / 1000, collate: (performance.now() - loaded) / 1000 } };
    } catch (error) {
      if (error instanceof SampleError) throw blame(indices[error.position], error.cause);
      throw indices.length === 1 ? blame(indices[0], error) : failure(nameOf(request), error);
    }
  }
  return { properties, load };
}

/** Samples read at once, so that a getter that waits for a decoder or a server does not leave its thread idle. */
const LANES = 4;

/** The results of `work` for 0 up to `count`. Of several failures, the one with the lowest number is thrown. */
async function inLanes<Result>(count: number, work: (at: number) => Promise<Result>): Promise<Result[]> {
  const started: Promise<Result>[] = [];
  async function lane(): Promise<void> {
    while (started.length < count) await (started[started.length] = work(started.length));
  }
  await Promise.allSettled(Array.from({ length: Math.min(LANES, count) }, lane));
  const results = [];
  for (const result of started) results.push(await result);
  return results;
}

const MOST_NAMED = 8;

/** A batch as messages name it. */
export function nameOf({ dataset, indices }: BatchRequest): string {
  const listed = indices.slice(0, MOST_NAMED).join(", ") + (indices.length > MOST_NAMED ? ", …" : "");
  return `dataset "${dataset}", sample${indices.length === 1 ? "" : "s"} ${listed}`;
}

function describe(dataset: Dataset, index: number): string {
  return dataset.describe && index >= 0 && index < dataset.length ? ` (${dataset.describe(index)})` : "";
}

/** `cause` as an error that says where it happened. A fault in code keeps the line that threw. */
export function failure(where: string, cause: unknown): EddyError {
  const frame = cause instanceof Error && !(cause instanceof EddyError)
    ? cause.stack?.match(/^\s+at .*[\\/].*:\d+.*$/m)?.[0].trim()
    : undefined;
  return new EddyError(`${where}: ${messageOf(cause)}${frame ? `, ${frame}` : ""}`, { cause });
}
