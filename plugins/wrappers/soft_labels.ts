// Labels as vectors.
import * as v from "valibot";
import { between, define, described, EddyError, type Entry, formatShape, type NdArray } from "../../core/mod.ts";
import { property as getterOf, toFloats } from "../datasets/mod.ts";
import { CLASS_FIELDS, classCount, relabel, UNLABELED } from "./labels.ts";

/**
 * A label as a weight for each of `count` classes, or all -1 for no label. A vector stays as it is. With one class the
 * label is its chance.
 */
export function toVector(label: unknown, count: number, name: string): NdArray<Float32Array> {
  const { data: given, shape } = toFloats(label, name);
  if (given.length === count) return { data: given, shape: [count] };
  if (given.length !== 1) throw new EddyError(`${name} has the shape ${formatShape(shape)}, but ${count} classes`);
  const [index] = given, data = new Float32Array(count);
  if (index === UNLABELED) data.fill(UNLABELED);
  else if (Number.isInteger(index) && index >= 0 && index < count) data[index] = 1;
  else throw new EddyError(`${name} must be -1 or one of the ${count} classes, found ${index}. Check num_classes.`);
  return { data, shape: [count] };
}

/** The entry of `wrappers.OneHot`. */
export const oneHot: Entry<"wrappers"> = define(
  described("Turns a label into a vector with a 1 at its class. No label gives all -1.", v.strictObject(CLASS_FIELDS)),
  async (options, context) => {
    const count = await classCount(context, options), get = getterOf(context.dataset, options.property);
    const vector = (label: unknown) => toVector(label, count, options.property);
    return relabel(context.dataset, options.property, async (index, reading) => vector(await get(index, reading)));
  },
);

/** The entry of `wrappers.LabelSmoothing`. */
export const labelSmoothing: Entry<"wrappers"> = define(
  described(
    "Spreads a share of a label's weight evenly over all classes. With one class, the label stays a number.",
    v.strictObject({ smoothing: described("With 0, labels stay as they are.", between(0, 1)), ...CLASS_FIELDS }),
  ),
  async (options, context) => {
    const { smoothing, property } = options, get = getterOf(context.dataset, property, "property");
    if (smoothing === 0) return context.dataset;
    const count = await classCount(context, options), floor = smoothing / Math.max(2, count);
    return relabel(context.dataset, property, async (index, reading) => {
      const { data, shape } = toVector(await get(index, reading), count, property);
      const smooth = data[0] === UNLABELED ? data : data.map((weight) => weight * (1 - smoothing) + floor);
      return { data: smooth, shape: count === 1 ? [] : shape };
    });
  },
);
