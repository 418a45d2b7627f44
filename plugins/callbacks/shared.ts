import {
  datasetKey,
  described,
  EddyError,
  type Interval,
  type Metrics,
  suggest,
  type Training,
  v,
} from "../../core/mod.ts";
import { directionOf } from "../trackers/mod.ts";

/** An interval as it ends a metric's key: `E1`, `U50`, `S100`, or `end` for a callback that has none. */
export function labelOf(interval: Interval | undefined): string {
  return interval ? `${interval.unit[0].toUpperCase()}${interval.every}` : "end";
}

/** The schemas of the fields that say what a callback evaluates. */
export const evaluationFields: {
  readonly dataset_key: v.GenericSchema<string>;
  readonly weights: v.OptionalSchema<v.GenericSchema<string>>;
} = {
  dataset_key: datasetKey(),
  weights: described(
    "Stand-in weights to evaluate, such as `ema=0.999`. The name is added to each key.",
    v.optional(v.string()),
  ),
};

/** Logs the result of an evaluation under `key`, followed by the name of the weights if they are stand-ins. */
export function logResult({ metrics }: Training, weights: string | undefined, key: string, value: number): void {
  metrics.log(weights ? `${key}/${weights}` : key, value);
}

/** A metric that an earlier callback has logged at this position. */
export function readMetric({ metrics: { current }, position }: Training, key: string): number {
  if (Object.hasOwn(current, key)) return current[key];
  const known = Object.keys(current);
  const hint = suggest(key, known);
  throw new EddyError(
    `no metric "${key}" is logged at update ${position.update}. ${hint.startsWith("Did") ? `${hint} ` : ""}` +
      `Logged so far: ${known.join(", ") || "none"}. The callback that logs it must come earlier and be due too.`,
  );
}

/** The best value of a metric so far, and the checks since. It is plain data, for a callback's state. */
export interface Standing {
  best: number | null;
  misses: number;
}

/** Reads the metric `key`, updates `standing`, and says whether the metric has strictly improved. */
export function judge(training: Training, key: string, standing: Standing): boolean {
  const [value, direction] = [readMetric(training, key), directionOf(key)];
  if (direction === "unknown" || direction === "neutral") {
    training.run.setup.log.warn(`The name of ${key} does not say which way is better, so higher is taken as better.`);
  }
  const { best } = standing;
  const improved = Number.isFinite(value) && (best === null || (direction === "lower" ? value < best : value > best));
  Object.assign(standing, improved ? { best: value, misses: 0 } : { misses: standing.misses + 1 });
  return improved;
}

/** Running means by name. It is plain data, for a callback's state. */
export type Means = Record<string, { sum: number; count: number }>;

/** Adds `sum` over `count` items to the mean called `name`. */
export function addTo(means: Means, name: string, sum: number, count = 1): void {
  const old = means[name] ?? { sum: 0, count: 0 };
  means[name] = { sum: old.sum + sum, count: old.count + count };
}

/** The means over what all ranks have added. Each rank has to call it. */
export async function overAllRanks({ run }: Training, own: Means): Promise<Means> {
  const means: Means = {};
  for (const [name, { sum, count }] of (await run.ranks.gather(own)).flatMap(Object.entries)) {
    addTo(means, name, sum, count);
  }
  return means;
}

/** The means that have something in them. */
export function valuesOf(means: Means): Metrics {
  return Object.fromEntries(
    Object.entries(means).filter(([, { count }]) => count > 0).map(([name, { sum, count }]) => [name, sum / count]),
  );
}
