// Gathering and summing rows by index. ONNX Runtime's ScatterND loses terms when threads meet on one row, so a
// scatterAdd is a tree of gathers and sums, from tables that the host works out for each run.
import { type NdArray, ndarray, type Segments } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import { FREE, type Value } from "../format/model.ts";
import { padTo } from "./movement.ts";

/** Each level but the first shortens every unfinished sum at least this many times. */
const LEAST_FAN_IN = 8;

/** The rows of `x` at `indices`; -1 counts from the end, where a row of zeros is added. */
export function gather(b: Builder, x: Value, indices: Value): Value {
  return b.op("Gather", [padTo(b, x, 0, x.shape[0] + 1), indices], [...indices.shape, x.shape[1]]);
}

/** The shapes of the tables that `scatterAdd` needs to sum `count` entries into `rows` rows. */
export function tableShapes(count: number, rows: number): number[][] {
  const shapes = [[FREE, FREE]];
  for (let longest = count; longest > 1; longest = Math.ceil(longest / LEAST_FAN_IN)) shapes.push([FREE, FREE]);
  return [...shapes, [rows]];
}

/** Sums the rows of `x` as the tables of `sumTables` say. */
export function scatterAdd(b: Builder, x: Value, tables: readonly Value[]): Value {
  const width = x.shape[1];
  let source = padTo(b, x, 0, x.shape[0] + 1);
  const levels = tables.slice(0, -1).map((table) => {
    const terms = b.op("Gather", [source, table], [FREE, FREE, width]);
    return source = b.op("ReduceSum", [terms, b.integers([1])], [FREE, width], { keepdims: 0 });
  });
  const places = tables[levels.length];
  return b.op("Gather", [b.op("Concat", levels, [FREE, width], { axis: 0 }), places], [places.shape[0], width]);
}

/**
 * A table `[sums, fan-in]` for each level, of the rows of the level before that each sum adds up, and then the place of
 * each result among the sums of all levels. Only unfinished rows reach the next level, so the work stays linear however
 * skewed the indices are. -1 is padding: each level ends with a sum of nothing.
 */
export function sumTables({ starts, order }: Segments, levels: number): NdArray<Int32Array>[] {
  const places = new Int32Array(starts.length - 1).fill(-1);
  let pending: { row: number; start: number; length: number }[] = [];
  for (let row = 0; row < places.length; row++) {
    if (starts[row + 1] > starts[row]) pending.push({ row, start: starts[row], length: starts[row + 1] - starts[row] });
  }
  const tables: NdArray<Int32Array>[] = [];
  for (let level = 0, earlier = 0; level < levels; level++) {
    const fanIn = fanInFor(pending.map(({ length }) => length), level === 0 ? 1 : LEAST_FAN_IN);
    const sums = pending.reduce((total, { length }) => total + Math.ceil(length / fanIn), 1);
    const table = new Int32Array(sums * fanIn).fill(-1);
    let next = 0;
    for (const sum of pending) {
      for (let i = 0; i < sum.length; i++) table[next * fanIn + i] = level === 0 ? order[sum.start + i] : sum.start + i;
      places[sum.row] = earlier + next;
      sum.start = next;
      sum.length = Math.ceil(sum.length / fanIn);
      next += sum.length;
    }
    tables.push(ndarray(table, [sums, fanIn]));
    pending = pending.filter(({ length }) => length > 1);
    earlier += sums;
  }
  return [...tables, ndarray(places)];
}

/** Finishes all sums at once where padding them to the longest at most doubles the work. */
function fanInFor(lengths: readonly number[], least: number): number {
  const longest = lengths.reduce((most, length) => Math.max(most, length), 1);
  const mean = Math.ceil(lengths.reduce((total, length) => total + length, 0) / Math.max(1, lengths.length));
  return longest <= 2 * mean ? longest : Math.min(longest, Math.max(least, mean));
}
