// A balanced k-d tree in flat arrays. Node n has the children 2n + 1 and 2n + 2, which halve its range of points.
import { mix32 } from "../../core/mod.ts";

/** A node with no more points than this has no children. */
export const LEAF_SIZE = 12;

/** A tree over some rows of a point array. */
export interface KdTree {
  readonly dimensions: number;
  /** The rows, in the order of the leaves. */
  readonly rows: Int32Array;
  /** Their coordinates, in the same order. */
  readonly points: Float32Array;
  /** For each node, the least and the greatest coordinate along each axis in turn. */
  readonly boxes: Float32Array;
  /** For each node, the lowest of its rows. */
  readonly lowestRows: Int32Array;
}

/** Builds the tree over `rows` of `positions`, and reorders `rows` for it. */
export function buildKdTree(positions: Float32Array, dimensions: number, rows: Int32Array): KdTree {
  const nodes = 2 ** (Math.max(0, Math.ceil(Math.log2(rows.length / LEAF_SIZE))) + 1);
  const boxes = new Float32Array(nodes * dimensions * 2);
  const lowestRows = new Int32Array(nodes);
  const keys = new Float32Array(rows.length);

  function build(node: number, start: number, end: number): void {
    let widest = 0;
    let widestExtent = -1;
    for (let axis = 0; axis < dimensions; axis++) {
      let least = Infinity;
      let greatest = -Infinity;
      for (let i = start; i < end; i++) {
        const value = positions[rows[i] * dimensions + axis];
        if (value < least) least = value;
        if (value > greatest) greatest = value;
      }
      boxes[(node * dimensions + axis) * 2] = least;
      boxes[(node * dimensions + axis) * 2 + 1] = greatest;
      if (greatest - least <= widestExtent) continue;
      widest = axis;
      widestExtent = greatest - least;
    }
    if (end - start <= LEAF_SIZE) {
      lowestRows[node] = rows[start];
      for (let i = start + 1; i < end; i++) lowestRows[node] = Math.min(lowestRows[node], rows[i]);
      return;
    }
    const middle = (start + end) >>> 1;
    for (let i = start; i < end; i++) keys[i] = positions[rows[i] * dimensions + widest];
    partition(keys, rows, start, end - 1, middle);
    build(2 * node + 1, start, middle);
    build(2 * node + 2, middle, end);
    lowestRows[node] = Math.min(lowestRows[2 * node + 1], lowestRows[2 * node + 2]);
  }

  build(0, 0, rows.length);
  const points = new Float32Array(rows.length * dimensions);
  for (let i = 0; i < rows.length; i++) {
    for (let axis = 0; axis < dimensions; axis++) {
      points[i * dimensions + axis] = positions[rows[i] * dimensions + axis];
    }
  }
  return { dimensions, rows, points, boxes, lowestRows };
}

/** Quickselect: reorders `keys` and `rows` alike so that no key before `middle` is greater than one from there on. */
function partition(keys: Float32Array, rows: Int32Array, first: number, last: number, middle: number): void {
  while (first < last) {
    // Meshes come in regular orders, on which a pivot from a fixed place can take quadratic time.
    const pivot = keys[first + mix32(first + Math.imul(last, 31)) % (last - first + 1)];
    let low = first;
    let high = last;
    while (low <= high) {
      while (keys[low] < pivot) low++;
      while (keys[high] > pivot) high--;
      if (low > high) break;
      const key = keys[low];
      const row = rows[low];
      keys[low] = keys[high];
      rows[low++] = rows[high];
      keys[high] = key;
      rows[high--] = row;
    }
    if (middle <= high) last = high;
    else if (middle >= low) first = low;
    else return;
  }
}
