import { EddyError, formatShape, type NdArray } from "../../core/mod.ts";
import { buildKdTree, type KdTree, LEAF_SIZE } from "./kd_tree.ts";

/** What `findNeighbours` looks for. */
export interface NeighbourSearch {
  /** `[points, coordinates]`: the points of all samples. */
  readonly positions: NdArray<Float32Array>;
  /** The sample of each point, or -1 for padding. Without it, all points are of one sample. */
  readonly samples?: Int32Array;
  /** The rows whose neighbours are wanted, or -1 for padding. */
  readonly centres: Int32Array;
  /** The most neighbours that a centre gets. */
  readonly slots: number;
  /** If set, the neighbours are the lowest rows at this distance or less. Otherwise they are the nearest points. */
  readonly radius?: number;
}

/**
 * The neighbours of each centre among the points of its sample, itself included, as a table `[centres, slots]` of rows.
 * They are sorted by row if there is a radius, else by distance. Unused slots hold -1.
 */
export function findNeighbours(search: NeighbourSearch): NdArray<Int32Array> {
  const { positions, centres, slots, radius } = search;
  const samples = search.samples ?? new Int32Array(positions.shape[0]);
  checkSearch(search, samples);
  const dimensions = positions.shape[1];
  const trees = new Map<number, KdTree>();
  for (const [sample, rows] of rowsBySample(samples)) trees.set(sample, buildKdTree(positions.data, dimensions, rows));

  const table = new Int32Array(centres.length * slots);
  const shortlist = new Shortlist(dimensions, slots, radius);
  for (let i = 0; i < centres.length; i++) {
    if (centres[i] < 0) table.fill(-1, i * slots, (i + 1) * slots);
    else table.set(shortlist.search(trees.get(samples[centres[i]])!, positions.data, centres[i]), i * slots);
  }
  return { data: table, shape: [centres.length, slots] };
}

/** For each of `points` `[n, 3]`, its distance `[n, 1]` from the nearest of `wall`, and the unit vector away from that. */
export function wallDistances(
  { data: points, shape: [count] }: NdArray<Float32Array>,
  { data: wall }: NdArray<Float32Array>,
): [distances: NdArray<Float32Array>, directions: NdArray<Float32Array>] {
  const tree = buildKdTree(wall, 3, new Int32Array(wall.length / 3).map((_, row) => row));
  const shortlist = new Shortlist(3, 1, undefined);
  const [distances, directions] = [new Float32Array(count), new Float32Array(3 * count)];
  for (let point = 0; point < count; point++) {
    const [nearest] = shortlist.search(tree, points, point);
    const away = [0, 1, 2].map((axis) => points[3 * point + axis] - wall[3 * nearest + axis]);
    const distance = distances[point] = Math.hypot(...away);
    directions.set(away.map((component) => component / (distance + 1e-8)), 3 * point);
  }
  return [{ data: distances, shape: [count, 1] }, { data: directions, shape: [count, 3] }];
}

function checkSearch({ positions: { data, shape }, centres }: NeighbourSearch, samples: Int32Array): void {
  if (shape.length !== 2 || shape[0] !== samples.length) {
    throw new EddyError(`expected positions [${samples.length}, coordinates], found ${formatShape(shape)}`);
  }
  for (let i = 0; i < data.length; i++) {
    if (Number.isFinite(data[i])) continue;
    const row = Math.floor(i / shape[1]);
    if (samples[row] >= 0) throw new EddyError(`point ${row} has the coordinate ${data[i]}`);
  }
  const stray = centres.find((row) => row !== -1 && !(samples[row] >= 0));
  if (stray !== undefined) throw new EddyError(`index ${stray} is padding or lies outside the ${shape[0]} points`);
}

function rowsBySample(samples: Int32Array): Map<number, Int32Array> {
  const rows = new Map<number, number[]>();
  samples.forEach((sample, row) => {
    if (sample >= 0) (rows.get(sample) ?? rows.set(sample, []).get(sample)!).push(row);
  });
  return new Map([...rows].map(([sample, list]) => [sample, Int32Array.from(list)]));
}

/**
 * The best rows around one centre at a time. A row's rank is its number in a search by radius, else its squared
 * distance; a node that cannot beat the last of the list is passed over, so a large radius costs little.
 */
class Shortlist {
  readonly #rows: Int32Array;
  readonly #ranks: Float64Array;
  readonly #centre: Float64Array;
  readonly #byRow: boolean;
  readonly #reach: number;
  #count = 0;

  constructor(dimensions: number, slots: number, radius: number | undefined) {
    this.#rows = new Int32Array(slots);
    this.#ranks = new Float64Array(slots);
    this.#centre = new Float64Array(dimensions);
    this.#byRow = radius !== undefined;
    this.#reach = (radius ?? Infinity) ** 2;
  }

  /** The neighbours of the point in `row`, valid until the next search. */
  search(tree: KdTree, positions: Float32Array, row: number): Int32Array {
    for (let axis = 0; axis < tree.dimensions; axis++) this.#centre[axis] = positions[row * tree.dimensions + axis];
    this.#rows.fill(-1);
    this.#ranks.fill(Infinity);
    this.#count = 0;
    this.#visit(tree, 0, 0, tree.rows.length);
    return this.#rows;
  }

  #visit(tree: KdTree, node: number, start: number, end: number): void {
    if (end - start <= LEAF_SIZE) return this.#scan(tree, start, end);
    const middle = (start + end) >>> 1;
    const left = this.#bestRank(tree, 2 * node + 1);
    const right = this.#bestRank(tree, 2 * node + 2);
    const last = this.#ranks.length - 1;
    if (left <= right && left < this.#ranks[last]) this.#visit(tree, 2 * node + 1, start, middle);
    if (right < this.#ranks[last]) this.#visit(tree, 2 * node + 2, middle, end);
    if (left > right && left < this.#ranks[last]) this.#visit(tree, 2 * node + 1, start, middle);
  }

  /** No row of the node has a better rank than this. */
  #bestRank({ dimensions, boxes, lowestRows }: KdTree, node: number): number {
    let distance = 0;
    for (let axis = 0, at = node * dimensions * 2; axis < dimensions; axis++, at += 2) {
      const value = this.#centre[axis];
      const gap = value < boxes[at] ? boxes[at] - value : value > boxes[at + 1] ? value - boxes[at + 1] : 0;
      distance += gap * gap;
    }
    return distance > this.#reach ? Infinity : this.#byRow ? lowestRows[node] : distance;
  }

  #scan({ dimensions, points, rows }: KdTree, start: number, end: number): void {
    const ranks = this.#ranks;
    for (let i = start; i < end; i++) {
      let distance = 0;
      for (let axis = 0; axis < dimensions; axis++) {
        const gap = points[i * dimensions + axis] - this.#centre[axis];
        distance += gap * gap;
      }
      const rank = this.#byRow ? rows[i] : distance;
      if (distance > this.#reach || rank >= ranks[ranks.length - 1]) continue;
      let slot = this.#count < ranks.length ? this.#count++ : ranks.length - 1;
      for (; slot > 0 && ranks[slot - 1] > rank; slot--) {
        ranks[slot] = ranks[slot - 1];
        this.#rows[slot] = this.#rows[slot - 1];
      }
      ranks[slot] = rank;
      this.#rows[slot] = rows[i];
    }
  }
}
