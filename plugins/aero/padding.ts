// A graph is compiled for each set of shapes, so varying numbers of points are padded to a few sizes.
import type { NdArray } from "../../core/mod.ts";

/** The room that each sample of a batch gets. */
export interface Slots {
  readonly size: number;
  readonly padded: boolean;
}

const LEAST_STEP = 8;

/** The next of four sizes in each doubling: from 32 on, at most a quarter more than `count`. */
export function bucketSize(count: number): number {
  const step = Math.max(LEAST_STEP, 2 ** (Math.floor(Math.log2(count)) - 2));
  return Math.ceil(count / step) * step;
}

/**
 * The room for samples with `counts` points, of which `asked` were wanted. There is no padding if all have that many,
 * or all have the number that is `usual` in their dataset.
 */
export function slotsFor(counts: readonly number[], asked: number, usual: number | undefined): Slots {
  const most = Math.max(...counts);
  if ((most === asked || most === usual) && counts.every((count) => count === most)) {
    return { size: most, padded: false };
  }
  return { size: Math.min(asked, bucketSize(most)), padded: true };
}

/** `[samples, size]`: 1 for a point and 0 for padding. */
export function maskFor(counts: readonly number[], size: number): NdArray<Float32Array> {
  const data = new Float32Array(counts.length * size);
  counts.forEach((count, sample) => data.fill(1, sample * size, sample * size + count));
  return { data, shape: [counts.length, size] };
}
