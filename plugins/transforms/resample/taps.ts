// Which source pixels make up each pixel along one axis. The filters widen when they shrink, as Pillow's do.

/** How pixels between pixels are made. */
export type Filter = "bilinear" | "bicubic";

/** One axis of a picture, laid over that of its source. */
export interface Axis {
  readonly length: number;
  /** Pixel `i` covers the source from `origin + i · step` to `origin + (i + 1) · step`. A flip negates `step`. */
  readonly origin: number;
  readonly step: number;
  /** Only the source pixels from `low` up to `high` may be read. */
  readonly low: number;
  readonly high: number;
}

/** Pixel `i` is the sum of `count` source pixels from `first + starts[i]` on, times its row of `weights`. */
export interface Taps {
  /** The range of source pixels that all pixels together read. */
  readonly first: number;
  readonly extent: number;
  readonly count: number;
  readonly starts: Int32Array;
  readonly weights: Float32Array;
}

/** Cubic convolution at distance `x`, with the slope `a` at distance 1. */
export function cubic(x: number, a: number): number {
  return x < 1 ? ((a + 2) * x - (a + 3)) * x * x + 1 : x < 2 ? (((x - 5) * x + 8) * x - 4) * a : 0;
}

/** The taps of an axis. */
export function tapsOf({ length, origin, step, low, high }: Axis, filter: Filter): Taps {
  const stretch = Math.max(1, Math.abs(step)), reach = (filter === "bilinear" ? 1 : 2) * stretch;
  const centreOf = (i: number) => origin + (i + 0.5) * step;
  const from = (i: number) => Math.max(low, Math.floor(centreOf(i) - reach + 0.5));
  const to = (i: number) => Math.min(high, Math.ceil(centreOf(i) + reach - 0.5));
  const first = Math.min(from(0), from(length - 1)), end = Math.max(to(0), to(length - 1));
  let count = 1;
  for (let i = 0; i < length; i++) count = Math.max(count, to(i) - from(i));

  const starts = new Int32Array(length), weights = new Float32Array(length * count);
  for (let i = 0; i < length; i++) {
    const start = Math.min(from(i), end - count), row = i * count;
    let sum = 0;
    for (let tap = 0; tap < count; tap++) {
      const distance = Math.abs(start + tap + 0.5 - centreOf(i)) / stretch;
      sum += weights[row + tap] = filter === "bilinear" ? Math.max(0, 1 - distance) : cubic(distance, -0.5);
    }
    for (let tap = 0; tap < count; tap++) weights[row + tap] /= sum;
    starts[i] = start - first;
  }
  return { first, extent: end - first, count, starts, weights };
}
