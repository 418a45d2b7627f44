// Triangles for points on a surface. A batch has no cells, so each point is joined to its Delaunay neighbours in its
// own tangent plane. The fans of neighbours overlap, which closes most gaps and does no harm under a depth test.

export type Vector = readonly [number, number, number];

/** Triangles as three indices each, and a normal of either sign for each point. */
export interface Surface {
  readonly triangles: Uint32Array;
  readonly normals: Float32Array;
}

const NEIGHBOURS = 32;
/** Those that decide the tangent plane. */
const NEAREST = 10;
/** Of a triangle's angle at the middle of its fan. One that is nearly flat bridges an edge or a hole. */
const LEAST_SINE = 0.12;

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

function unit(a: Vector): Vector {
  const length = Math.hypot(...a) || 1;
  return [a[0] / length, a[1] / length, a[2] / length];
}

/** The neighbours of the point at place `at` of `order`, which sorts the points along `axis`; the nearest first. */
function neighboursOf(xyz: Float32Array, order: Uint32Array, axis: number, at: number): number[] {
  const [own, found, distances] = [3 * order[at], [] as number[], [] as number[]];
  for (let step = 1, goesOn = true; goesOn; step++) {
    goesOn = false;
    for (let place = at - step; place <= at + step; place += 2 * step) {
      if (place < 0 || place >= order.length) continue;
      const other = 3 * order[place], reach = distances[NEIGHBOURS - 1] ?? Infinity;
      if (!((xyz[other + axis] - xyz[own + axis]) ** 2 < reach)) continue;
      goesOn = true;
      const x = xyz[other] - xyz[own], y = xyz[other + 1] - xyz[own + 1], z = xyz[other + 2] - xyz[own + 2];
      const distance = x * x + y * y + z * z;
      if (distance === 0 || distance >= reach) continue;
      let slot = Math.min(found.length, NEIGHBOURS - 1);
      for (; slot > 0 && distances[slot - 1] > distance; slot--) {
        found[slot] = found[slot - 1];
        distances[slot] = distances[slot - 1];
      }
      found[slot] = order[place];
      distances[slot] = distance;
    }
  }
  return found;
}

/** The direction in which the unit vectors along `offsets` spread least. */
function normalOf(offsets: readonly Vector[]): Vector {
  const spread = [0, 1, 2].map((): [number, number, number] => [0, 0, 0]);
  offsets.map(unit).forEach((offset, rank) => {
    // The far ones only break the tie where all the near ones lie on a line.
    const weight = rank < NEAREST ? 1 : 0.05;
    for (let at = 0; at < 9; at++) spread[at % 3][at / 3 | 0] += weight * offset[at % 3] * offset[at / 3 | 0];
  });
  // The adjugate is a multiple of the inverse, so powers of it lead to the smallest eigenvalue.
  const adjugate = spread.map((_, row) => cross(spread[(row + 1) % 3], spread[(row + 2) % 3]));
  let normal = adjugate.reduce((a, b) => dot(a, a) > dot(b, b) ? a : b);
  for (let i = 0; i < 4; i++) {
    normal = unit([dot(adjugate[0], normal), dot(adjugate[1], normal), dot(adjugate[2], normal)]);
  }
  return normal;
}

/** Pairs of `offsets` that make a triangle with the origin. Delaunay neighbours are the hull of the inverted points. */
function fanOf(offsets: readonly Vector[], normal: Vector): number[][] {
  const u = unit(cross(normal, Math.abs(normal[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0])), v = cross(normal, u);
  const inverted = offsets.map((offset, index) => {
    const x = dot(offset, u), y = dot(offset, v), scale = 1 / (Math.hypot(x, y) * Math.hypot(...offset));
    return { index, x: x * scale, y: y * scale, isSteep: dot(offset, normal) ** 2 > 3 * (x * x + y * y) };
  }).filter(({ isSteep }) => !isSteep).sort((a, b) => a.x - b.x || a.y - b.y);
  type Point = { x: number; y: number };
  const turn = (o: Point, a: Point, b: Point) => (a.x - o.x) * (b.y - o.y) - (a.y - o.y) * (b.x - o.x);
  const hull = [inverted, inverted.toReversed()].flatMap((points) => {
    const half: typeof inverted = [];
    for (const point of points) {
      while (half.length > 1 && turn(half.at(-2)!, half.at(-1)!, point) <= 0) half.pop();
      half.push(point);
    }
    return half.slice(0, -1);
  });
  return hull.map((a, at) => [a, hull[(at + 1) % hull.length]]).filter(([a, b]) => {
    const sine = turn({ x: 0, y: 0 }, a, b) / Math.hypot(a.x, a.y) / Math.hypot(b.x, b.y);
    return sine > (a.x * b.x + a.y * b.y < 0 ? LEAST_SINE : 0);
  }).map(([a, b]) => [a.index, b.index]);
}

/** A surface through the points `xyz`, which reach furthest along `axis`. */
export function surfaceOf(xyz: Float32Array, axis: number): Surface {
  const order = Uint32Array.from({ length: xyz.length / 3 }, (_, at) => at)
    .sort((a, b) => xyz[3 * a + axis] - xyz[3 * b + axis]);
  const [triangles, normals] = [new Map<string, number[]>(), new Float32Array(xyz.length)];
  order.forEach((point, at) => {
    const neighbours = neighboursOf(xyz, order, axis, at);
    const [x, y, z] = xyz.subarray(3 * point);
    const offsets = neighbours.map((n): Vector => [xyz[3 * n] - x, xyz[3 * n + 1] - y, xyz[3 * n + 2] - z]);
    const normal = normalOf(offsets);
    normals.set(normal, 3 * point);
    for (const [a, b] of fanOf(offsets, normal)) {
      const corners = [point, neighbours[a], neighbours[b]].sort();
      triangles.set(corners.join(), corners);
    }
  });
  return { triangles: Uint32Array.from([...triangles.values()].flat()), normals };
}
