// The labels of a dataset, and the fields of the wrappers that look at them.
import * as v from "valibot";
import { ConfigError, described, EddyError, integer, isNdArray, messageOf, Random, text } from "../../core/mod.ts";
import type { Awaitable, Context, Dataset, Getter } from "../../core/mod.ts";
import { derive, property } from "../datasets/mod.ts";

/** What a wrapper's factory is handed. */
export type WrapperContext = Context & { readonly dataset: Dataset };

/** The label of a sample without one. */
export const UNLABELED = -1;

/** Names the labels. */
export const LABEL_FIELDS = { property: described("The property that holds the label.", v.optional(text(), "class")) };

/** Names the labels and counts their classes. */
export const CLASS_FIELDS = {
  ...LABEL_FIELDS,
  num_classes: described("By default the dataset's, or else its largest label plus 1.", v.optional(integer())),
};

/** For draws that are made once and hold for all epochs. */
export const FIXED_SEED = described("The run's seed by default.", v.optional(integer(0)));

/** The stream for a `FIXED_SEED`. It is the same wherever the wrapper stands, so that two datasets can share a split. */
export function fixedStream(purpose: string, seed: number | undefined, context: Context): Random {
  return Random.of(seed ?? context.seed, purpose);
}

/** `context.once` for one wrapper. Outside a run there are no workers, and a path does not tell wrappers apart. */
export async function onceHere<Value>(context: Context, what: string, compute: () => Awaitable<Value>): Promise<Value> {
  const { path, once } = context;
  return await (path[0] === "datasets" ? once(`${what} of ${JSON.stringify(path)}`, compute) : compute());
}

/** Whole numbers that workers share. */
export function sharedIntegers(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length));
}

/** A value as a label: a whole number from -1 on, which an array may hold as its only element. */
export function toLabel(value: unknown, name: string): number {
  const label = isNdArray(value) && value.data.length === 1 ? Number(value.data[0]) : value;
  if (typeof label === "number" && label === (label | 0) && label >= UNLABELED) return label;
  if (typeof label === "object" && label !== null) {
    throw new EddyError(`${name} must be one class, found a vector. Put this wrapper before those that make vectors.`);
  }
  throw new EddyError(`${name} must be a whole number, or -1 for no label, found ${String(label)}`);
}

/** The labels of all samples. They are read once in a run, and not again by its workers. */
export function labelsOf(context: WrapperContext, name: string): Promise<Int32Array> {
  const { dataset } = context;
  const get = property(dataset, name, "property"), random = Random.of("labels");
  return onceHere(context, "labels", async () => {
    const labels = sharedIntegers(dataset.length);
    for (let index = 0; index < labels.length; index++) {
      try {
        labels[index] = toLabel(await get(index, { ctx: {}, random: random.fork(index) }), name);
      } catch (cause) {
        const where = `${context.path.join(".") || "wrapper"}: ${dataset.describe?.(index) ?? `sample ${index}`}`;
        throw new EddyError(`${where}: ${messageOf(cause)}`, { cause });
      }
    }
    return labels;
  });
}

/** A dataset's facts about classes are about `class`, if it has that property. */
function describesLabels({ getters }: Dataset, name: string): boolean {
  return name === "class" || !Object.hasOwn(getters, "class");
}

/** The names of the classes, if the dataset has them. */
export function classNamesOf(dataset: Dataset, name: string): string[] | undefined {
  const names = describesLabels(dataset, name) ? dataset.metadata?.class_names : undefined;
  return Array.isArray(names) ? names.map(String) : undefined;
}

/** The number of classes, if the dataset states it. */
export function statedCount(dataset: Dataset, name: string): number | undefined {
  const count = describesLabels(dataset, name) ? dataset.metadata?.num_classes : undefined;
  return typeof count === "number" ? count : classNamesOf(dataset, name)?.length;
}

/** The least number of classes that holds `labels`. */
export function countIn(labels: Int32Array): number {
  return labels.reduce((count, label) => Math.max(count, label + 1), 0);
}

/** The number of classes for `CLASS_FIELDS`. Labels are read only if nothing states it. */
export async function classCount(
  context: WrapperContext,
  options: { readonly property: string; readonly num_classes?: number },
): Promise<number> {
  const get = property(context.dataset, options.property, "property");
  const count = options.num_classes ?? statedCount(context.dataset, options.property) ??
    await vectorLength(get, context) ??
    countIn(await labelsOf(context, options.property));
  if (count > 0 || context.dataset.length === 0) return count;
  throw new ConfigError("is required, since no sample has a label", ["num_classes"]);
}

/** The length of the first sample's label, if that is a vector. */
function vectorLength(get: Getter, context: WrapperContext): Promise<number | undefined> {
  return onceHere(context, "label length", async () => {
    const label = context.dataset.length > 0 && await get(0, { ctx: {}, random: Random.of("labels") });
    const length = isNdArray(label) ? label.data.length : (label as ArrayLike<number> | null)?.length ?? 1;
    return length > 1 && typeof label !== "string" ? length : undefined;
  });
}

/** The samples of each label that occurs, by ascending label. */
export function byLabel(labels: Int32Array): Map<number, number[]> {
  const members = Map.groupBy(labels.keys(), (index) => labels[index]);
  return new Map([...members].sort(([a], [b]) => a - b));
}

/** The same without the samples that have no label. */
export function byClass(labels: Int32Array): Map<number, number[]> {
  const classes = byLabel(labels);
  classes.delete(UNLABELED);
  return classes;
}

/** `dataset` with other labels. With `count` they are of other classes, to which the old names do not apply. */
export function relabel(dataset: Dataset, name: string, get: Getter, count?: number): Dataset {
  const renumbered = count !== undefined && describesLabels(dataset, name);
  const { class_names: _, ...kept } = dataset.metadata ?? {};
  return derive(dataset, {
    getters: { ...dataset.getters, [name]: get },
    metadata: renumbered ? { ...kept, num_classes: count } : dataset.metadata,
  });
}
