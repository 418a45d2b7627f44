// Sums by index without atomics: the host sorts the entries by row, and one invocation adds up each row.
import type { Segments } from "../../../core/mod.ts";
import type { Storage } from "../wgsl/binding.ts";
import { Index, unravel } from "../wgsl/index.ts";
import { type Kernel, times } from "../wgsl/shader.ts";
import { floats, forEachItem, type Reader, readerOf, runLength, type Writer, writerOf } from "./common.ts";

/** `[count, width]` summed into `[rows, width]`. */
export interface ScatterShape {
  readonly count: number;
  readonly rows: number;
  readonly width: number;
}

/**
 * A table holds `order`, then where each piece starts in it, then where each row starts among the pieces. Any row may
 * get all entries, so long ones are cut into pieces; with few entries, pieces are rows and the last part is absent.
 */
function layoutOf({ count, rows }: ScatterShape) {
  const cut = count > 4096;
  const pieceLength = cut ? Math.max(256, Math.ceil(Math.sqrt(count))) : count;
  const pieces = cut ? Math.min(rows, count) + Math.floor(count / pieceLength) : rows;
  const rowStarts = count + pieces + 1;
  return { cut, pieceLength, pieces, rowStarts, size: rowStarts + (cut ? rows + 1 : 0) };
}

/** The length of the table of a scatter. */
export function tableSize(shape: ScatterShape): number {
  return layoutOf(shape).size;
}

/** What the kernels need to know of one run's indices. */
export function scatterTable(shape: ScatterShape, { starts, order }: Segments): Int32Array {
  const { cut, pieceLength, rowStarts, size } = layoutOf(shape);
  const table = new Int32Array(size);
  table.set(order);
  if (!cut) {
    table.set(starts, shape.count);
    return table;
  }
  let piece = 0;
  for (let row = 0; row < shape.rows; row++) {
    for (let start = starts[row]; start < starts[row + 1]; start += pieceLength) table[shape.count + piece++] = start;
    table[rowStarts + row + 1] = piece;
  }
  return table.fill(order.length, shape.count + piece, rowStarts);
}

/** The kernels of a scatter whose `scatterTable` is in `table`. */
export function scatterKernels(shape: ScatterShape, table: Storage, read: Reader, write: Writer): Kernel[] {
  const { count, rows, width } = shape;
  const { cut, pieceLength, pieces, rowStarts } = layoutOf(shape);
  const run = runLength(width);

  const sumSegments = (segments: Segmented, from: Reader, to: Writer) =>
    forEachItem(segments.count * width / run, (shader, item) => {
      const [segment, column] = unravel(item.times(run), [segments.count, width]);
      const entryAt = (at: Index) => shader.value(`u32(${shader.load(table, at)})`);
      const [start, end] = times(2, (i) => entryAt(segment.plus(segments.starts + i)));
      const sums = times(run, () => shader.variable("0f"));
      const { entries: limit, longest: rounds } = segments;
      shader.loop({ from: Index.below(limit + 1, start), to: end, limit, rounds }, (entry) => {
        const row = segments.ordered ? Index.below(count, entryAt(entry)) : entry;
        sums.forEach((sum, i) => shader.line(`${sum} += ${from(shader, row.times(width).plus(column).plus(i))};`));
      });
      sums.forEach((sum, i) => to(shader, item.times(run).plus(i), shader.snapshot(sum)));
    });

  const ofEntries = { count: pieces, starts: count, entries: count, longest: pieceLength, ordered: true };
  if (!cut) return [sumSegments(ofEntries, read, write)];
  const longest = Math.ceil(count / pieceLength);
  const ofPieces = { count: rows, starts: rowStarts, entries: pieces, longest, ordered: false };
  const partials = floats(pieces * width);
  return [sumSegments(ofEntries, read, writerOf(partials)), sumSegments(ofPieces, readerOf(partials), write)];
}

/** `count` stretches of `entries`, whose bounds stand in the table from `starts` on. */
interface Segmented {
  readonly count: number;
  readonly starts: number;
  readonly entries: number;
  readonly longest: number;
  /** Whether entries are reached through `order`. */
  readonly ordered: boolean;
}
