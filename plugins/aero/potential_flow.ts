import * as v from "valibot";
import { between, define, described, type Entry, integer, type NdArray, Random } from "../../core/mod.ts";
import { oncePerReading } from "../datasets/mod.ts";
import { flowAround, type Vector } from "./ellipsoid.ts";

/** How far from the wall the volume reaches. */
const REACH = 1;

const semiAxes = v.pipe(v.array(between(0.01, 100)), v.length(3));

/** The entry of `aero.PotentialFlow`. */
export const potentialFlow: Entry<"datasets"> = define(
  described(
    "Exact potential flow of speed 1 along x around ellipsoids; it needs no files. With the default axes, positions " +
      "lie within ±1.6 on the surface and ±2.6 in the volume, and the pressure coefficient between -1.8 and 1.",
    v.pipe(
      v.strictObject({
        split: described("Each has other ellipsoids.", v.picklist(["train", "val", "test"])),
        num_samples: v.optional(integer(), 256),
        num_surface_points: v.optional(integer(), 1024),
        num_volume_points: v.optional(integer(), 1024),
        min_axes: described("The shortest semi-axes along x, y and z.", v.optional(semiAxes, [0.8, 0.4, 0.4])),
        max_axes: described("The longest semi-axes.", v.optional(semiAxes, [1.6, 1, 1])),
      }),
      v.check(
        ({ min_axes, max_axes }) => min_axes.every((least, axis) => least <= max_axes[axis]),
        "max_axes must not lie below min_axes",
      ),
    ),
  ),
  ({ split, num_samples, num_surface_points, num_volume_points, min_axes, max_axes }) => {
    const streamOf = (index: number, part: string) => Random.of("potential flow", split, index, part);
    function axesOf(index: number): Vector {
      const random = streamOf(index, "axes");
      const [a, b, c] = min_axes.map((least, axis) => random.uniform(least, max_axes[axis]));
      return [a, b, c];
    }
    const cloud = (part: string, count: number, reach: number) =>
      oncePerReading((index) => scatter(axesOf(index), count, reach, streamOf(index, part)));
    const surface = cloud("surface", num_surface_points, 0);
    const volume = cloud("volume", num_volume_points, REACH);
    return {
      length: num_samples,
      metadata: { point_counts: { surface: num_surface_points, volume: num_volume_points } },
      describe: (index) => `the ellipsoid with semi-axes ${axesOf(index).map((axis) => axis.toFixed(3)).join(", ")}`,
      getters: {
        surface_position: (index, reading) => surface(index, reading).positions,
        surface_pressure: (index, reading) => pressures(axesOf(index), surface(index, reading)),
        surface_normals: (index, reading) => surface(index, reading).normals,
        volume_position: (index, reading) => volume(index, reading).positions,
        volume_velocity: (index, reading) => velocities(axesOf(index), volume(index, reading)),
        volume_sdf: (index, reading) => volume(index, reading).distances,
        volume_normals: (index, reading) => volume(index, reading).normals,
      },
    };
  },
);

type Cloud = Readonly<Record<"positions" | "normals" | "distances", NdArray<Float32Array>>>;

function zeros(rows: number, width: number): NdArray<Float32Array> {
  return { data: new Float32Array(rows * width), shape: [rows, width] };
}

/** Points on the wall, moved up to `reach` along their normals. The body is convex, so that is their distance to it. */
function scatter([a, b, c]: Vector, count: number, reach: number, random: Random): Cloud {
  const [positions, normals, distances] = [zeros(count, 3), zeros(count, 3), zeros(count, 1)];
  for (let i = 0; i < count; i++) {
    const x = random.uniform(-1, 1), angle = random.uniform(0, 2 * Math.PI), radius = Math.sqrt(1 - x * x);
    const y = radius * Math.cos(angle), z = radius * Math.sin(angle);
    const length = Math.sqrt(x * x / (a * a) + y * y / (b * b) + z * z / (c * c));
    // As in a CFD mesh, points crowd near the wall.
    const share = 1 - random.uniform(), distance = distances.data[i] = reach * share * share;
    positions.data[3 * i] = a * x + distance * (normals.data[3 * i] = x / (a * length));
    positions.data[3 * i + 1] = b * y + distance * (normals.data[3 * i + 1] = y / (b * length));
    positions.data[3 * i + 2] = c * z + distance * (normals.data[3 * i + 2] = z / (c * length));
  }
  return { positions, normals, distances };
}

function pressures(axes: Vector, { normals }: Cloud): NdArray<Float32Array> {
  const [flow, result] = [flowAround(axes), zeros(normals.shape[0], 1)];
  for (let i = 0; i < result.data.length; i++) result.data[i] = flow.wallPressure(normals.data[3 * i]);
  return result;
}

function velocities(axes: Vector, { positions: { data, shape } }: Cloud): NdArray<Float32Array> {
  const [flow, result] = [flowAround(axes), zeros(shape[0], 3)];
  for (let at = 0; at < data.length; at += 3) result.data.set(flow.velocity(data[at], data[at + 1], data[at + 2]), at);
  return result;
}
