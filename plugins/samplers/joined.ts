// The interleaved stream for a loader of one's own, which takes plain lists of indices.
import { ConfigError, type Position, type Sampler } from "../../core/mod.ts";
import { type Evaluation, interleave } from "./interleave.ts";
import { type Plan, type PlanOptions, planTraining } from "./plan.ts";

/** One of the datasets that are laid end to end. */
export interface JoinedPart {
  /** The order of its samples. */
  readonly sampler: Sampler;
  /** The length of the dataset, if that is not the sampler's. */
  readonly datasetLength?: number;
}

/** A dataset that is evaluated at exactly one of three intervals. */
export interface JoinedEvaluation extends JoinedPart {
  /** Its interval in epochs. */
  readonly everyNEpochs?: number;
  /** Its interval in updates. */
  readonly everyNUpdates?: number;
  /** Its interval in samples. */
  readonly everyNSamples?: number;
  /** The training's by default. It is required with `everyNSamples`. */
  readonly batchSize?: number;
}

/** A training, at most one point to resume it at, and its evaluations. */
export interface InterleavedSamplerOptions extends JoinedPart, Omit<PlanOptions, "length" | "dropLast"> {
  /** True by default. */
  readonly dropLast?: boolean;
  /** Epochs that are done already. */
  readonly startEpoch?: number;
  /** Updates that are done already. */
  readonly startUpdate?: number;
  /** Samples that are done already. */
  readonly startSample?: number;
  /** The passes between updates, in the order of their turns. */
  readonly evaluations?: readonly JoinedEvaluation[];
  /** Each evaluation once, and no training. */
  readonly evaluationOnly?: boolean;
}

/** The batches of `interleave` as indices into the training set and the evaluations' datasets, laid end to end. */
export function interleavedSampler(options: InterleavedSamplerOptions): Iterable<number[]> & { start: Position } {
  const { sampler, evaluations = [], dropLast = true, evaluationOnly } = options;
  const plan = planTraining({ ...options, length: sampler.length, dropLast });
  const start = startOf(options, plan);
  const requests = interleave({
    plan,
    start,
    train: { dataset: "train", sampler },
    evaluations: evaluations.map((evaluation, at) => evaluationOf(evaluation, `evaluation ${at}`, plan)),
    evaluationOnly,
  });
  let joined = 0;
  const ends = [options, ...evaluations].map((part) => joined += part.datasetLength ?? part.sampler.length);
  return {
    start: plan.positionAt(start),
    *[Symbol.iterator]() {
      for (const { indices, evaluation } of requests) {
        yield indices.map((index) => index + (evaluation === undefined ? 0 : ends[evaluation]));
      }
    },
  };
}

function given(counts: Partial<Position>): [keyof Position, number][] {
  return Object.entries(counts).filter(([, count]) => count !== undefined) as [keyof Position, number][];
}

function startOf({ startEpoch, startUpdate, startSample }: InterleavedSamplerOptions, plan: Plan): number {
  const starts = given({ epoch: startEpoch, update: startUpdate, sample: startSample });
  if (starts.length > 1) throw new ConfigError("set at most one of startEpoch, startUpdate and startSample");
  const [unit, count] = starts[0] ?? ["update", 0];
  const update = plan.updatesFor(unit, count);
  const reached = plan.positionAt(update)[unit];
  if (reached !== count) throw new ConfigError(`no batch starts at sample ${count}; the next does at ${reached}`);
  return update;
}

function evaluationOf(options: JoinedEvaluation, dataset: string, plan: Plan): Evaluation {
  const { sampler, batchSize, everyNEpochs, everyNUpdates, everyNSamples } = options;
  const intervals = given({ epoch: everyNEpochs, update: everyNUpdates, sample: everyNSamples });
  if (intervals.length !== 1) {
    throw new ConfigError(`${dataset}: set exactly one of everyNEpochs, everyNUpdates and everyNSamples`);
  }
  const [[unit, every]] = intervals;
  if (unit === "sample" && batchSize === undefined) {
    throw new ConfigError(`${dataset}: everyNSamples needs a batchSize`);
  }
  return { dataset, sampler, interval: { unit, every }, batchSize: batchSize ?? plan.batchSize };
}
