import type { Batch, Dataset, Pipeline, Sampler } from "../../core/mod.ts";
import { remap } from "../datasets/mod.ts";
import { interleave, planTraining, sequentialSampler } from "../samplers/mod.ts";
import { createBatcher } from "./batching.ts";

/** How `batches` reads a dataset. */
export interface BatchesOptions {
  /** Samples in a batch. */
  readonly batchSize: number;
  /** Sequential by default. */
  readonly sampler?: Sampler;
  /** By default all properties are stacked, and `index`. */
  readonly pipeline?: Pipeline;
  /** Leaves out a last batch that is short. False by default. */
  readonly dropLast?: boolean;
  /** Of the random draws; 0 by default. */
  readonly seed?: number;
  /** Which epoch to read; 0 by default. */
  readonly epoch?: number;
}

/** One epoch of a dataset, for a loop of one's own. It needs no config, and so loads in the calling thread. */
export async function* batches(dataset: Dataset, options: BatchesOptions): AsyncGenerator<Batch> {
  const { batchSize, sampler = sequentialSampler(dataset.length), dropLast = false, seed = 0, epoch = 0 } = options;
  const plan = planTraining({ length: sampler.length, batchSize, dropLast, maxEpochs: epoch + 1 });
  const start = plan.updatesFor("epoch", epoch);
  const indexed = remap(dataset, dataset.length, (index) => index);
  const batcher = createBatcher(indexed, seed, options.pipeline);
  if (sampler.length === 0) return;
  for (const request of interleave({ plan, start, train: { dataset: "train", sampler }, evaluations: [] })) {
    yield (await batcher.load(request)).batch;
  }
}
