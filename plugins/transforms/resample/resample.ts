// Crops, scales, flips and converts to planes of floats in one pass over the source.
import { kernelsWith } from "./kernels.ts";
import type { Taps } from "./taps.ts";

/** The pixels that some taps read, row by row: bytes with their channels interleaved, or one plane of floats. */
export interface Pixels {
  readonly data: Uint8Array | Float32Array;
  readonly channels: 1 | 3;
  /** Elements from one row to the next. */
  readonly stride: number;
  /** The result is clamped to this, since a bicubic filter overshoots. */
  readonly range: readonly [least: number, most: number];
}

const SLACK = 16;

/** The planes `[channels, rows, columns]`, with bytes mapped to 0..1. They are valid until the next call. */
export function resample({ data, channels, stride, range }: Pixels, rows: Taps, columns: Taps): Float32Array {
  const height = rows.starts.length, width = columns.starts.length;
  const areBytes = data instanceof Uint8Array;
  let used = 0;
  const allot = (bytes: number) => {
    const start = used;
    used += 16 * Math.ceil(bytes / 16) + SLACK;
    return start;
  };
  const rowLength = columns.extent * channels, plane = 4 * height * width;
  const row = allot(4 * rowLength), table = allot(4 * width * (1 + columns.count));
  const target = allot(channels * plane), source = allot(data.byteLength);
  const { memory: { buffer }, addBytes, addFloats, blendPixels } = kernelsWith(used);
  const floats = new Float32Array(buffer), integers = new Int32Array(buffer);

  new Uint8Array(buffer).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), source);
  for (let x = 0, at = table / 4; x < width; x++) {
    integers[at++] = row + 4 * channels * columns.starts[x];
    for (let tap = 0; tap < columns.count; tap++) floats[at++] = columns.weights[x * columns.count + tap];
  }
  const add = areBytes ? addBytes : addFloats, divisor = areBytes ? 255 : 1;
  const rowBytes = stride * data.BYTES_PER_ELEMENT, planeStep = channels === 1 ? 0 : plane;
  for (let y = 0; y < height; y++) {
    floats.fill(0, row / 4, row / 4 + rowLength + SLACK / 4);
    for (let tap = 0; tap < rows.count; tap++) {
      const weight = rows.weights[y * rows.count + tap];
      if (weight !== 0) add(source + (rows.starts[y] + tap) * rowBytes, weight, row, row + 4 * rowLength);
    }
    const line = target + 4 * y * width;
    blendPixels(table, 4 * columns.count, 4 * channels, line, line + 4 * width, planeStep, divisor, range[0], range[1]);
  }
  return new Float32Array(buffer, target, channels * height * width);
}
