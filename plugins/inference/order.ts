// An order of points that looks random but follows from their coordinates alone. Every draw takes points in this order,
// so that no result depends on how a file happens to list them.
import { mix32, type NdArray } from "../../core/mod.ts";

/** The numbers of the rows, sorted by a hash of their values. Equal rows are next to each other. */
export function canonicalOrder({ data, shape: [count, width] }: NdArray<Float32Array>): Int32Array {
  // Adding 0 turns -0 into 0.
  const bits = new Int32Array(data.map((value) => value + 0).buffer);
  const hashes = new Uint32Array(count);
  for (let at = 0; at < bits.length; at++) {
    const row = Math.floor(at / width);
    hashes[row] = mix32(hashes[row] + bits[at] + 0x9e3779b9);
  }
  return new Int32Array(count).map((_, row) => row).sort((a, b) => {
    let difference = hashes[a] - hashes[b];
    for (let axis = 0; difference === 0 && axis < width; axis++) {
      difference = bits[a * width + axis] - bits[b * width + axis];
    }
    return difference;
  });
}

/** `length` entries of `order` from `start` on, going round at its end. */
export function windowOf(order: Int32Array, start: number, length: number): Int32Array {
  return new Int32Array(length).map((_, at) => order[(start + at) % order.length]);
}
