// Sample processors that make a new array.
import * as v from "valibot";
import {
  define,
  described,
  EddyError,
  type Entry,
  formatShape,
  integer,
  oneOf,
  sameShape,
  sizeOf,
} from "../../core/mod.ts";
import type { NdArray, Sample } from "../../core/mod.ts";
import { names } from "./fields.ts";
import { itemOf, rowCount, zerosLike } from "./items.ts";
import { declareAccess } from "./stages.ts";

/** The entry of `pipeline.DefaultTensor`. */
export const defaultTensor: Entry<"processors"> = define(
  described(
    "Adds an array `[rows, feature_dim]` that holds one value.",
    v.pipe(
      v.strictObject({
        item_key_name: described("The name of the new array.", v.string()),
        feature_dim: integer(),
        size: described("The number of rows.", v.optional(integer(0))),
        matching_item_key: described("An entry whose number of rows it takes.", v.optional(v.string())),
        default_value: v.optional(v.number(), 0),
      }),
      oneOf("exactly one", "size", "matching_item_key"),
    ),
  ),
  ({ item_key_name, feature_dim, size, matching_item_key, default_value }) => {
    const reads = matching_item_key === undefined ? [] : [matching_item_key];
    return declareAccess({ reads, writes: [item_key_name] }, (sample: Sample) => {
      const shape = [size ?? rowCount(sample, reads), feature_dim];
      return { ...sample, [item_key_name]: { data: new Float32Array(sizeOf(shape)).fill(default_value), shape } };
    });
  },
);

/** The entry of `pipeline.ConcatTensor`. */
export const concatTensor: Entry<"processors"> = define(
  described(
    "Joins entries along one axis.",
    v.strictObject({
      items: names,
      target_key: v.string(),
      dim: described("The axis; negative ones count from the last.", v.optional(v.pipe(v.number(), v.integer()), 0)),
    }),
  ),
  ({ items, target_key, dim }) =>
    declareAccess(
      { reads: items, writes: [target_key] },
      (sample: Sample) => ({ ...sample, [target_key]: joinAlong(dim, sample, items) }),
    ),
);

function joinAlong(dim: number, sample: Sample, items: readonly string[]): NdArray {
  const arrays = items.map((name) => itemOf(sample, name));
  const [{ shape: first }] = arrays;
  const axis = dim < 0 ? dim + first.length : dim;
  const fits = ({ shape }: NdArray) => shape.length === first.length && sameShape(shape.with(axis, first[axis]), first);
  if (axis < 0 || axis >= first.length || !arrays.every(fits)) {
    const found = arrays.map(({ shape }, at) => `${items[at]} ${formatShape(shape)}`).join(" and ");
    throw new EddyError(`cannot join ${found} along axis ${dim}`);
  }
  const joined = zerosLike(arrays, first.with(axis, arrays.reduce((sum, { shape }) => sum + shape[axis], 0)));
  const stride = sizeOf(joined.shape.slice(axis));
  let start = 0;
  for (const { data, shape } of arrays) {
    const width = sizeOf(shape.slice(axis));
    for (let from = 0, to = start; from < data.length; to += stride) {
      for (let i = 0; i < width; i++) joined.data[to + i] = data[from++];
    }
    start += width;
  }
  return joined;
}
