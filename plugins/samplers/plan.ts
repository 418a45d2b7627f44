import { ConfigError, type Interval, type Position } from "../../core/mod.ts";

/** The course of a training in closed form, so that finding any point of it takes constant time. */
export interface Plan {
  /** Updates in one pass over the samples. */
  readonly updatesPerEpoch: number;
  /** 0 if a limit is 0, which means that the run only evaluates. */
  readonly totalUpdates: number;
  /** As it was asked for, or the length of a smaller training set that would otherwise be dropped whole. */
  readonly batchSize: number;
  /** The position after so many updates. */
  positionAt(update: number): Position;
  /** The fewest updates after which `count` epochs, updates or samples are done. */
  updatesFor(unit: keyof Position, count: number): number;
  /** Whether the interval ends with the update after which `update` are done. */
  isDue(interval: Interval, update: number): boolean;
}

/** The length of the training sampler, how it is cut into batches, and limits, of which the first to be met counts. */
export interface PlanOptions {
  /** Samples in an epoch. */
  readonly length: number;
  /** Samples in an update. */
  readonly batchSize: number;
  /** Whether a short last batch of an epoch is left out. */
  readonly dropLast: boolean;
  /** A limit in epochs. */
  readonly maxEpochs?: number;
  /** A limit in updates. */
  readonly maxUpdates?: number;
  /** A limit in samples. */
  readonly maxSamples?: number;
}

/** Throws unless `value` is a whole number of at least `least`. */
export function checkCount(what: string, value: number, least: number): void {
  if (Number.isSafeInteger(value) && value >= least) return;
  throw new ConfigError(`${what} must be a whole number of at least ${least}, found ${value}`);
}

/** Plans a training. */
export function planTraining(options: PlanOptions): Plan {
  checkCount("the batch size", options.batchSize, 1);
  // An empty set can still be planned for, since evaluation needs none. `interleave` refuses to train on it.
  const length = Math.max(1, options.length);
  const batchSize = options.dropLast && options.length > 0 ? Math.min(options.batchSize, length) : options.batchSize;
  const samplesPerEpoch = options.dropLast && length >= batchSize ? length - length % batchSize : length;
  const updatesPerEpoch = Math.ceil(samplesPerEpoch / batchSize);

  function positionAt(update: number): Position {
    const epoch = Math.floor(update / updatesPerEpoch);
    return { epoch, update, sample: epoch * samplesPerEpoch + update % updatesPerEpoch * batchSize };
  }
  function updatesFor(unit: keyof Position, count: number): number {
    checkCount(`a number of ${unit}s`, count, 0);
    if (unit !== "sample") return unit === "epoch" ? count * updatesPerEpoch : count;
    return Math.floor(count / samplesPerEpoch) * updatesPerEpoch + Math.ceil(count % samplesPerEpoch / batchSize);
  }
  function isDue({ unit, every }: Interval, update: number): boolean {
    const rounds = (done: number) => Math.floor(positionAt(done)[unit] / every);
    return update > 0 && rounds(update) > rounds(update - 1);
  }

  const limits = [["epoch", options.maxEpochs], ["update", options.maxUpdates], [
    "sample",
    options.maxSamples,
  ]] as const;
  const ends = limits.flatMap(([unit, count]) => count === undefined ? [] : [updatesFor(unit, count)]);
  if (ends.length === 0) throw new ConfigError("training needs a limit of epochs, updates or samples");
  return { updatesPerEpoch, totalUpdates: Math.min(...ends), batchSize, positionAt, updatesFor, isDue };
}
