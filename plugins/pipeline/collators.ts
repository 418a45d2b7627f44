import * as v from "valibot";
import { define, described, EddyError, type Entry, type NdArray, type Sample, sizeOf } from "../../core/mod.ts";
import { moreNames, names } from "./fields.ts";
import { itemOf, rowCount, zerosLike } from "./items.ts";
import { alike, join, stack } from "./stack.ts";
import { declareAccess, eachSample } from "./stages.ts";

type Samples = readonly Sample[];

/** The rows of all samples, one sample after another. */
function joinRows(samples: Samples, name: string): NdArray {
  const arrays = alike(samples, name, 1);
  return join(arrays, arrays[0].shape.with(0, arrays.reduce((rows, { shape }) => rows + shape[0], 0)));
}

function joinAll(samples: Samples, items: readonly string[]): Record<string, NdArray> {
  return Object.fromEntries(items.map((name) => [name, joinRows(samples, name)]));
}

/** The entry of `pipeline.DefaultCollator`. */
export const defaultCollator: Entry<"collators"> = define(
  described(
    "Stacks entries along a new first axis.",
    v.strictObject({ items: moreNames, optional_items: described("Stacked if the first sample has them.", moreNames) }),
  ),
  ({ items, optional_items }) =>
    declareAccess(
      { reads: items, optional: optional_items },
      (samples: Samples) =>
        stack(samples, [...items, ...optional_items.filter((name) => Object.hasOwn(samples[0], name))]),
    ),
);

/** The entry of `pipeline.ConcatSparseTensorCollator`. */
export const concatSparseTensorCollator: Entry<"collators"> = define(
  described(
    "Joins the rows of all samples, whose numbers may differ.",
    v.strictObject({
      items: names,
      create_batch_idx: described("Adds the number of each row's sample.", v.optional(v.boolean(), false)),
      batch_idx_key: v.optional(v.string(), "batch_idx"),
    }),
  ),
  ({ items, create_batch_idx, batch_idx_key }) =>
    declareAccess({ reads: items }, (samples: Samples) => {
      const batch = joinAll(samples, items);
      if (!create_batch_idx) return batch;
      const numbers = eachSample(samples, (sample, at) => {
        const count = rowCount(sample, items);
        return { data: new Int32Array(count).fill(at), shape: [count] };
      });
      return { ...batch, [batch_idx_key]: join(numbers, [batch[items[0]].shape[0]]) };
    }),
);

/** The entry of `pipeline.SparseTensorOffsetCollator`. */
export const sparseTensorOffsetCollator: Entry<"collators"> = define(
  described(
    "Joins row numbers so that they point into the joined rows of another entry.",
    v.strictObject({ item: v.string(), offset_key: described("The entry whose rows `item` numbers.", v.string()) }),
  ),
  ({ item, offset_key }) =>
    declareAccess({ reads: [item, offset_key] }, (samples: Samples) => {
      let offset = 0;
      const moved = eachSample(samples, (sample) => {
        const [{ data, shape }, count] = [itemOf(sample, item), rowCount(sample, [offset_key])];
        const rows = Int32Array.from(data, (row) => {
          if (Number.isInteger(row) && row >= -1 && row < count) return row === -1 ? row : row + offset;
          throw new EddyError(`${item} holds ${row}, which is not one of the ${count} rows of ${offset_key}`);
        });
        offset += count;
        return { [item]: { data: rows, shape } };
      });
      return joinAll(moved, [item]);
    }),
);

/** The entry of `pipeline.FieldDecoderCollator`. */
export const fieldDecoderCollator: Entry<"collators"> = define(
  described(
    "Pads positions with zeros to the longest sample and joins the rows of their targets. If it padded, " +
      "`unbatch_mask_<position_item>` marks the real rows.",
    v.strictObject({ position_item: v.string(), target_items: moreNames }),
  ),
  ({ position_item, target_items }) => {
    const reads = [position_item, ...target_items];
    return declareAccess({ reads }, (samples: Samples) => {
      const counts = eachSample(samples, (sample) => rowCount(sample, reads));
      const [arrays, most] = [alike(samples, position_item, 1), Math.max(...counts)];
      const shape = arrays[0].shape.with(0, most);
      const positions = zerosLike(arrays, [samples.length, ...shape]);
      const mask = { data: new Float32Array(samples.length * most), shape: [samples.length * most] };
      for (const [at, { data }] of arrays.entries()) {
        positions.data.set(data, at * sizeOf(shape));
        mask.data.fill(1, at * most, at * most + counts[at]);
      }
      return {
        [position_item]: positions,
        ...joinAll(samples, target_items),
        ...counts.some((count) => count < most) && { [`unbatch_mask_${position_item}`]: mask },
      };
    });
  },
);
