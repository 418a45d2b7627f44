// Datasets made from another one.
import { ConfigError, type Dataset, type Getter } from "../../core/mod.ts";

/** The innermost dataset. */
export function rootOf(dataset: Dataset): Dataset {
  return dataset.root ?? dataset;
}

/** `dataset` with some members replaced, such as its `getters`. All others are passed on. */
export function derive(dataset: Dataset, changes: Partial<Dataset>): Dataset {
  return {
    length: dataset.length,
    getters: dataset.getters,
    metadata: dataset.metadata,
    root: rootOf(dataset),
    describe: dataset.describe?.bind(dataset),
    close: dataset.close?.bind(dataset),
    ...changes,
  };
}

/** `dataset` with each getter replaced by what `change` makes of it. */
export function mapGetters(dataset: Dataset, change: (get: Getter, name: string) => Getter): Dataset {
  const getters = Object.entries(dataset.getters).map(([name, get]) => [name, change(get, name)]);
  return derive(dataset, { getters: Object.fromEntries(getters) });
}

/** A dataset of `length` samples whose sample `i` is sample `indexOf(i)` of `dataset`. */
export function remap<Source extends Dataset>(
  dataset: Source,
  length: number,
  indexOf: (index: number) => number,
): Dataset & Pick<Source, "getters"> {
  const moved = mapGetters(withIndex(dataset), (get) => (index, reading) => get(indexOf(index), reading));
  return derive(moved, { length, describe: dataset.describe && ((index) => dataset.describe!(indexOf(index))) });
}

/** The samples at `indices`, in that order. Negative ones count from the end. */
export function subset<Source extends Dataset>(
  dataset: Source,
  indices: ArrayLike<number>,
): Dataset & Pick<Source, "getters"> {
  const chosen = Float64Array.from(indices, (index) => resolveIndex(index, dataset.length));
  return remap(dataset, chosen.length, (index) => chosen[index]);
}

/** `dataset` with the property `index`, which from here on goes with a sample wherever wrappers move it. */
export function withIndex(dataset: Dataset): Dataset {
  if (Object.hasOwn(dataset.getters, "index")) return dataset;
  return derive(dataset, { getters: { ...dataset.getters, index: (index) => index } });
}

/** An index that may count from the end, as one that counts from the start. */
export function resolveIndex(index: number, length: number): number {
  if (Number.isInteger(index) && index >= -length && index < length) return index < 0 ? index + length : index;
  const expected = length === 0 ? "the dataset is empty" : `expected a whole number from ${-length} to ${length - 1}`;
  throw new ConfigError(`there is no sample ${index}: ${expected}`);
}
