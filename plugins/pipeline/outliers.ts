import * as v from "valibot";
import { between, define, described, EddyError, type Entry, formatShape, oneOf, type Sample } from "../../core/mod.ts";
import { moreNames } from "./fields.ts";
import { itemOf, rowCount, takeRows } from "./items.ts";
import { declareAccess } from "./stages.ts";

/** The entry of `pipeline.DropOutliers`. */
export const dropOutliers: Entry<"processors"> = define(
  described(
    "Keeps the rows at which `item` lies within all of the given bounds, which are inclusive.",
    v.pipe(
      v.strictObject({
        item: described("Has one value a row.", v.string()),
        affected_items: described("Lose the same rows.", moreNames),
        min_value: v.optional(v.number()),
        max_value: v.optional(v.number()),
        min_quantile: v.optional(between(0, 1)),
        max_quantile: v.optional(between(0, 1)),
      }),
      oneOf("at least one", "min_value", "max_value", "min_quantile", "max_quantile"),
      v.check(
        ({ min_value = -Infinity, max_value = Infinity, min_quantile = 0, max_quantile = 1 }) =>
          min_value <= max_value && min_quantile <= max_quantile,
        "a lower bound lies above its upper bound, so no row would be left",
      ),
    ),
  ),
  ({ item, affected_items, min_value = -Infinity, max_value = Infinity, min_quantile, max_quantile }) => {
    const reads = [item, ...affected_items];
    return declareAccess({ reads }, (sample: Sample) => {
      const { data, shape } = itemOf(sample, item);
      if (data.length !== rowCount(sample, reads)) {
        throw new EddyError(`${item} must have one value a row, but has the shape ${formatShape(shape)}`);
      }
      let sorted: Float32Array | undefined;
      const bound = (share: number | undefined, otherwise: number) =>
        share === undefined ? otherwise : quantile(sorted ??= ascending(data), share);
      const low = Math.fround(Math.max(min_value, bound(min_quantile, -Infinity)));
      const high = Math.fround(Math.min(max_value, bound(max_quantile, Infinity)));
      const rows = new Int32Array(data.length);
      let kept = 0;
      for (let row = 0; row < data.length; row++) if (data[row] >= low && data[row] <= high) rows[kept++] = row;
      const filtered = reads.map((name) => [name, takeRows(itemOf(sample, name), rows.subarray(0, kept))]);
      return { ...sample, ...Object.fromEntries(filtered) };
    });
  },
);

/** Without NaN, which lies within no bounds. */
function ascending(values: ArrayLike<number>): Float32Array {
  return new Float32Array(values).filter((value) => !Number.isNaN(value)).sort();
}

function quantile(sorted: Float32Array, share: number): number {
  const rank = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
  return below === above ? below : below + (above - below) * (rank % 1);
}
