// How the surface bends around each point, at several scales. Neighbourhoods are summed on a grid, so that the cost is
// linear in the points whatever the radius, and the result does not depend on their order.
import * as v from "valibot";
import { define, described, EddyError, type Entry, formatShape, positive } from "../../core/mod.ts";
import { declareAccess, itemOf } from "../pipeline/mod.ts";

/** Features for each radius. */
const FEATURES = 8;
/** Summed in each cell: 1, the position and the normal. */
const SUMS = 7;
const MOST_CELLS = 2 ** 23;

interface Cloud {
  readonly positions: ArrayLike<number>;
  readonly normals: ArrayLike<number>;
  readonly centre: readonly number[];
  readonly extent: readonly number[];
}

function cloudOf(positions: ArrayLike<number>, normals: ArrayLike<number>): Cloud {
  const [low, high] = [Array(3).fill(Infinity), Array(3).fill(-Infinity)];
  for (let at = 0; at < positions.length; at++) {
    low[at % 3] = Math.min(low[at % 3], positions[at]);
    high[at % 3] = Math.max(high[at % 3], positions[at]);
  }
  return {
    positions,
    normals,
    centre: low.map((least, axis) => (least + high[axis]) / 2),
    extent: low.map((least, axis) => high[axis] - least),
  };
}

/** Places points on a grid of cells of size `radius`: each touches 27 cells, with the weights of a quadratic spline. */
function stencil({ positions, centre, extent }: Cloud, radius: number) {
  const halves = extent.map((length) => Math.ceil(length / 2 / radius) + 1);
  const [nx, ny, nz] = halves.map((half) => 2 * half + 1);
  if (!(nx * ny * nz <= MOST_CELLS)) {
    throw new EddyError(
      `the radius ${radius} is too small for a shape of size ${formatShape(extent)}. Radii are in normalized units.`,
    );
  }
  const [cells, weights, own, along] = [
    new Int32Array(27),
    new Float64Array(27),
    new Float64Array(3),
    new Float64Array(9),
  ];
  function place(point: number): void {
    let corner = 0;
    for (let axis = 0; axis < 3; axis++) {
      own[axis] = (positions[3 * point + axis] - centre[axis]) / radius;
      const nearest = Math.round(own[axis]), off = own[axis] - nearest;
      along[3 * axis] = (0.5 - off) * (0.5 - off) / 2;
      along[3 * axis + 1] = 0.75 - off * off;
      along[3 * axis + 2] = (0.5 + off) * (0.5 + off) / 2;
      corner = corner * (2 * halves[axis] + 1) + nearest + halves[axis] - 1;
    }
    for (let x = 0, at = 0; x < 3; x++) {
      for (let y = 0; y < 3; y++) {
        for (let z = 0; z < 3; z++, at++) {
          cells[at] = SUMS * (corner + (x * ny + y) * nz + z);
          weights[at] = along[x] * along[3 + y] * along[6 + z];
        }
      }
    }
  }
  return { grid: new Float64Array(SUMS * nx * ny * nz), cells, weights, own, place };
}

/** Writes the features of one radius into the rows of `result`, which have `width` columns, from column `first` on. */
function describe(cloud: Cloud, radius: number, result: Float32Array, width: number, first: number): void {
  const { normals } = cloud;
  const count = normals.length / 3;
  const { grid, cells, weights, own, place } = stencil(cloud, radius);
  for (let point = 0; point < count; point++) {
    place(point);
    const x = own[0],
      y = own[1],
      z = own[2],
      a = normals[3 * point],
      b = normals[3 * point + 1],
      c = normals[3 * point + 2];
    for (let at = 0; at < 27; at++) {
      const cell = cells[at], weight = weights[at];
      grid[cell] += weight;
      grid[cell + 1] += weight * x;
      grid[cell + 2] += weight * y;
      grid[cell + 3] += weight * z;
      grid[cell + 4] += weight * a;
      grid[cell + 5] += weight * b;
      grid[cell + 6] += weight * c;
    }
  }
  const evenShare = count * (radius / Math.hypot(...cloud.extent)) ** 2;
  for (let point = 0; point < count; point++) {
    place(point);
    let total = 0, x = 0, y = 0, z = 0, a = 0, b = 0, c = 0;
    for (let at = 0; at < 27; at++) {
      const cell = cells[at], weight = weights[at];
      total += weight * grid[cell];
      x += weight * grid[cell + 1];
      y += weight * grid[cell + 2];
      z += weight * grid[cell + 3];
      a += weight * grid[cell + 4];
      b += weight * grid[cell + 5];
      c += weight * grid[cell + 6];
    }
    // The factors give each feature a spread of about 1 on a car.
    const row = point * width + first, normal = 3 * point;
    result[row] = 4 * (x / total - own[0]);
    result[row + 1] = 4 * (y / total - own[1]);
    result[row + 2] = 4 * (z / total - own[2]);
    result[row + 3] = 4 * (a / total - normals[normal]);
    result[row + 4] = 4 * (b / total - normals[normal + 1]);
    result[row + 5] = 4 * (c / total - normals[normal + 2]);
    result[row + 6] = result[row] * normals[normal] + result[row + 1] * normals[normal + 1] +
      result[row + 2] * normals[normal + 2];
    result[row + 7] = Math.log(2 * total / evenShare);
  }
}

const schema = v.strictObject({
  radii: described("The sizes of the neighbourhoods, in normalized units.", v.pipe(v.array(positive()), v.nonEmpty())),
  target_key: described(
    "Name it in `surface_feature_dim`, with 8 channels for each radius.",
    v.optional(v.string(), "surface_geometry"),
  ),
});

/** `aero.LocalGeometry` */
export const localGeometry: Entry<"processors"> = define(
  described(
    "Features of the surface around each point. For each radius: the way to the neighbours' centre (3), their mean " +
      "normal less the point's (3), the part of the first along the normal, which measures curvature, and their density.",
    schema,
  ),
  ({ radii, target_key }) =>
    declareAccess({ reads: ["surface_position", "surface_normals"], writes: [target_key] }, (sample) => {
      const [positions, normals] = [itemOf(sample, "surface_position"), itemOf(sample, "surface_normals")];
      if (positions.shape[1] !== 3 || normals.data.length !== positions.data.length) {
        throw new EddyError(
          `expected positions and normals [points, 3], found ${formatShape(positions.shape)} and ${
            formatShape(normals.shape)
          }`,
        );
      }
      const [cloud, count, width] = [
        cloudOf(positions.data, normals.data),
        positions.shape[0],
        FEATURES * radii.length,
      ];
      const data = new Float32Array(count * width);
      radii.forEach((radius, index) => describe(cloud, radius, data, width, FEATURES * index));
      return { ...sample, [target_key]: { data, shape: [count, width] } };
    }),
);
