import { EddyError, type Interval, type Sampler } from "../../core/mod.ts";
import { checkCount, type Plan } from "./plan.ts";

/** Names the samples of one batch. */
export interface BatchRequest {
  /** The key of the dataset. */
  readonly dataset: string;
  /** The samples to load. */
  readonly indices: readonly number[];
  /** The epoch whose random draws they get. */
  readonly epoch: number;
  /**
   * The position of `indices[0]` in the epoch's order. Sample i draws from (seed, dataset, epoch, first + i), so any
   * split of a batch gives the same samples.
   */
  readonly first: number;
}

/** A batch of an interleaved stream. */
export interface InterleavedRequest extends BatchRequest {
  /** Its place among the evaluations; absent for training. */
  readonly evaluation?: number;
  /** Whether it is the last batch of its update or evaluation. */
  readonly last: boolean;
}

/** One pass over a dataset that is repeated during training. Without an interval it runs only in `evaluationOnly`. */
export interface Evaluation {
  /** The key of the dataset. */
  readonly dataset: string;
  /** The order of its samples. */
  readonly sampler: Sampler;
  /** When it is due. */
  readonly interval?: Interval;
  /** Samples in a batch. */
  readonly batchSize: number;
}

/** What `interleave` merges. */
export interface InterleaveOptions {
  /** The course of the training. */
  readonly plan: Plan;
  /** The updates already done. Evaluations that were due at that point are not repeated. */
  readonly start: number;
  /** `microBatchSize` cuts each update into several batches. */
  readonly train: { readonly dataset: string; readonly sampler: Sampler; readonly microBatchSize?: number };
  /** The passes between updates, in the order of their turns. */
  readonly evaluations: readonly Evaluation[];
  /** Each evaluation once, and no training. A plan of no updates means the same. */
  readonly evaluationOnly?: boolean;
}

/**
 * The batches of training and of the evaluations in between as one stream, so that a loader prefetches across each
 * switch. Evaluations always use epoch 0 and so see the same samples each time.
 */
export function interleave(options: InterleaveOptions): Iterable<InterleavedRequest> {
  const { plan, start, train, evaluations } = options;
  const { microBatchSize = plan.batchSize } = train;
  checkCount("the update to start at", start, 0);
  for (const size of [microBatchSize, ...evaluations.map(({ batchSize }) => batchSize)]) {
    checkCount("a batch size", size, 1);
  }
  for (const { interval } of evaluations) if (interval) checkCount("an interval", interval.every, 1);
  const evaluationOnly = options.evaluationOnly || plan.totalUpdates === 0;
  if (!evaluationOnly && train.sampler.length === 0) {
    throw new EddyError(`the dataset "${train.dataset}" has no samples to train on. Check its split and wrappers.`);
  }

  function* evaluate(isDue: (evaluation: Evaluation) => boolean) {
    for (const [evaluation, pass] of evaluations.entries()) {
      if (!isDue(pass)) continue;
      for (const request of cut(pass, 0, 0, pass.sampler.length, pass.batchSize)) yield { ...request, evaluation };
    }
  }
  return {
    *[Symbol.iterator]() {
      if (evaluationOnly) return yield* evaluate(() => true);
      for (let update = start; update < plan.totalUpdates; update++) {
        const first = update % plan.updatesPerEpoch * plan.batchSize;
        const end = Math.min(first + plan.batchSize, train.sampler.length);
        yield* cut(train, plan.positionAt(update).epoch, first, end, microBatchSize);
        yield* evaluate(({ interval }) => interval !== undefined && plan.isDue(interval, update + 1));
      }
    },
  };
}

function* cut(
  { dataset, sampler }: Pick<Evaluation, "dataset" | "sampler">,
  epoch: number,
  start: number,
  end: number,
  size: number,
): Generator<InterleavedRequest> {
  for (let first = start; first < end; first += size) {
    const indices = Array.from({ length: Math.min(size, end - first) }, (_, at) => sampler.indexAt(epoch, first + at));
    yield { dataset, indices, epoch, first, last: first + size >= end };
  }
}
