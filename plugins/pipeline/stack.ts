import { type Batch, EddyError, formatShape, isNdArray, type NdArray, sameShape, type Sample } from "../../core/mod.ts";
import { entryOf, itemOf, zerosLike } from "./items.ts";
import { eachSample } from "./stages.ts";

/** Plain numbers become float32, so that a batch's type does not depend on its values. These are the exceptions. */
const WHOLE_NUMBERS = ["index", "class"];

/** The named entries of all samples, each along a new first axis. A list of arrays `x` gives `x_0`, `x_1` and so on. */
export function stack(samples: readonly Sample[], names: readonly string[] = Object.keys(samples[0])): Batch {
  const batch: Record<string, NdArray> = {};
  for (const name of names) {
    const values = eachSample(samples, (sample) => entryOf(sample, name));
    if (WHOLE_NUMBERS.includes(name) && values.every(Number.isInteger)) {
      batch[name] = { data: Int32Array.from(values as number[]), shape: [values.length] };
    } else if (Array.isArray(values[0]) && isNdArray(values[0][0])) {
      const views = (list: unknown) => Object.fromEntries([list].flat().map((view, at) => [`${name}_${at}`, view]));
      Object.assign(batch, stack(values.map(views)));
    } else {
      const arrays = alike(samples, name, 0);
      batch[name] = join(arrays, [arrays.length, ...arrays[0].shape]);
    }
  }
  return batch;
}

/** One entry of all samples, whose shapes must agree from the axis `from` on. */
export function alike(samples: readonly Sample[], name: string, from: number): NdArray[] {
  let first: NdArray | undefined;
  return eachSample(samples, (sample) => {
    const array = itemOf(sample, name);
    first ??= array;
    if (array.shape.length < from) throw new EddyError(`${name} must have rows, but is a single number`);
    if (sameShape(array.shape.slice(from), first.shape.slice(from))) return array;
    throw new EddyError(
      `${name} has the shape ${formatShape(array.shape)}, but ${formatShape(first.shape)} in the batch's first ` +
        "sample. Bring the samples to one size in the dataset's pipeline.",
    );
  });
}

/** The values of `arrays` one after another, in `shape`. */
export function join(arrays: readonly NdArray[], shape: readonly number[]): NdArray {
  const joined = zerosLike(arrays, shape);
  let at = 0;
  for (const { data } of arrays) {
    joined.data.set(data, at);
    at += data.length;
  }
  return joined;
}
