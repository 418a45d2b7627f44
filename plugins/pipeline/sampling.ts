// Sample processors that draw rows.
import * as v from "valibot";
import { define, described, type Entry, integer, type Sample, type SampleProcessor } from "../../core/mod.ts";
import { moreNames, names, seed } from "./fields.ts";
import { itemOf, rowCount, streamFor, takeRows } from "./items.ts";
import { declareAccess, type Pairs, traceBack } from "./stages.ts";

interface Drawing {
  /** The entries whose rows belong together. */
  readonly items: readonly string[];
  readonly count: number;
  readonly seed?: number;
  /** Where the drawn rows of an entry go. */
  readonly drawn: Pairs;
  /** Where its other rows go. */
  readonly others?: Pairs;
  /** Where the numbers of the drawn rows go. */
  readonly numbers?: string;
}

function drawRows({ items, count, seed, drawn, others = [], numbers }: Drawing): SampleProcessor {
  const pairs = [...drawn, ...others];
  const writes = [...pairs.map(([, target]) => target), ...numbers === undefined ? [] : [numbers]];
  const reads = seed === undefined ? items : [...items, "index"];
  return declareAccess<SampleProcessor>({ reads, writes, denormalize: traceBack(pairs) }, (sample, random) => {
    const available = rowCount(sample, items);
    // Two stages with one seed still draw independently.
    const rows = streamFor(sample, random, seed).fork(...writes).permutation(available, count);
    return {
      ...sample,
      ...taken(sample, drawn, rows),
      ...others.length > 0 && taken(sample, others, otherRows(rows, available)),
      ...numbers !== undefined && { [numbers]: { data: rows, shape: [rows.length] } },
    };
  });
}

function taken(sample: Sample, pairs: Pairs, rows: Int32Array): Sample {
  return Object.fromEntries(pairs.map(([source, target]) => [target, takeRows(itemOf(sample, source), rows)]));
}

function otherRows(rows: Int32Array, available: number): Int32Array {
  const isDrawn = new Uint8Array(available);
  for (const row of rows) isDrawn[row] = 1;
  return Int32Array.from(isDrawn.keys()).filter((row) => !isDrawn[row]);
}

/** The entry of `pipeline.PointSampling`. */
export const pointSampling: Entry<"processors"> = define(
  described(
    "Keeps the same random rows of all `items`, in random order.",
    v.strictObject({ items: names, num_points: integer(), seed }),
  ),
  ({ items, num_points, seed }) =>
    drawRows({ items, count: num_points, seed, drawn: items.map((name) => [name, name]) }),
);

/** The entry of `pipeline.SupernodeSampling`. */
export const supernodeSampling: Entry<"processors"> = define(
  described(
    "Adds the numbers of random rows of `item`.",
    v.strictObject({
      item: v.string(),
      num_supernodes: integer(),
      supernode_idx_key: v.optional(v.string(), "supernode_idx"),
      items_at_supernodes: described("Each `x` gives its values at those rows as `supernode_x`.", moreNames),
      seed,
    }),
  ),
  ({ item, num_supernodes, supernode_idx_key, items_at_supernodes, seed }) =>
    drawRows({
      items: [item, ...items_at_supernodes],
      count: num_supernodes,
      seed,
      drawn: items_at_supernodes.map((name) => [name, `supernode_${name}`]),
      numbers: supernode_idx_key,
    }),
);

/** The entry of `pipeline.AnchorPointSampling`. */
export const anchorPointSampling: Entry<"processors"> = define(
  described(
    "Adds the same random rows of all `items`, those of `a_b` as `a_anchor_b`.",
    v.strictObject({
      items: names,
      num_points: integer(),
      keep_queries: described("Adds the other rows as `a_query_b`.", v.optional(v.boolean(), false)),
      seed,
    }),
  ),
  ({ items, num_points, keep_queries, seed }) => {
    const marked = (word: string): Pairs => items.map((name) => [name, name.replace(/^([^_]*_)?/, `$&${word}_`)]);
    return drawRows({
      items,
      count: num_points,
      seed,
      drawn: marked("anchor"),
      others: keep_queries ? marked("query") : [],
    });
  },
);
