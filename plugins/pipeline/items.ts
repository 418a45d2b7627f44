// The entries of a sample as arrays, and their rows.
import { type ArrayData, EddyError, type NdArray, Random, type Sample, sizeOf, suggest } from "../../core/mod.ts";
import { toArray } from "../datasets/mod.ts";

/** One entry of a sample or a batch. */
export function entryOf<Value>(sample: Readonly<Record<string, Value>>, name: string): Value {
  if (Object.hasOwn(sample, name)) return sample[name];
  throw new EddyError(`there is no "${name}" at this stage of the pipeline. ${suggest(name, Object.keys(sample))}`);
}

/** One entry of a sample as an array. */
export function itemOf(sample: Sample, name: string): NdArray {
  return toArray(entryOf(sample, name), name);
}

/** The number of rows of entries that belong together, such as points and their targets. They must agree. */
export function rowCount(sample: Sample, names: readonly string[]): number {
  const counts = names.map((name) => itemOf(sample, name).shape[0]);
  const single = counts.findIndex((count) => count === undefined);
  if (single >= 0) throw new EddyError(`${names[single]} must have rows, but is a single number`);
  const odd = counts.findIndex((count) => count !== counts[0]);
  if (odd < 0) return counts[0];
  throw new EddyError(`${names[0]} has ${counts[0]} rows, but ${names[odd]} has ${counts[odd]}. They must pair up.`);
}

/** Zeros of a type that holds the values of all `arrays`. */
export function zerosLike(arrays: readonly NdArray[], shape: readonly number[]): NdArray {
  const all = (type: new () => ArrayData) => arrays.every(({ data }) => data instanceof type);
  const Type = all(Uint8Array) ? Uint8Array : all(Int32Array) ? Int32Array : Float32Array;
  return { data: new Type(sizeOf(shape)), shape };
}

/** Copies `rows` of `width` values each into `target`: the first to `start`, and each next one `stride` further. */
export function copyRows(
  source: ArrayData,
  width: number,
  rows: Int32Array,
  target: ArrayData,
  start: number,
  stride: number,
): void {
  for (let column = 0; column < width; column++) {
    for (let i = 0, to = start + column; i < rows.length; i++, to += stride) {
      target[to] = source[rows[i] * width + column];
    }
  }
}

/** The given rows of an array. */
export function takeRows(array: NdArray, rows: Int32Array): NdArray {
  const width = sizeOf(array.shape.slice(1));
  const result = zerosLike([array], array.shape.with(0, rows.length));
  copyRows(array.data, width, rows, result.data, 0, width);
  return result;
}

/** The stream of a stage for one sample. A `seed` of the stage's own makes it depend on the sample's index alone. */
export function streamFor(sample: Sample, random: Random, seed: number | undefined): Random {
  return seed === undefined ? random : Random.of(seed, "pipeline", entryOf(sample, "index") as number);
}
