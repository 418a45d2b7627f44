// The force of the pressure on a surface.
import { ConfigError, type NdArray } from "../../core/mod.ts";
import { asFloat32, outwardFaces } from "../formats/mod.ts";
import type { Shape } from "./shape.ts";
import type { Trained } from "./trained.ts";

/** x, y and z. */
export type Vector = readonly [number, number, number];

/** The integral of the pressure over a surface, in the pressure's unit times an area in the units of training. */
export interface Forces {
  /** -∮ p n dA, with outward normals. */
  readonly force: Vector;
  /** Its part along `flow`. */
  readonly drag: number;
  /** Its part along `up`. */
  readonly lift: number;
  /** Unit vectors at right angles. */
  readonly flow: Vector;
  /** See `flow`. */
  readonly up: Vector;
}

type Directions = Pick<Forces, "flow" | "up">;

const [X, Y, Z]: Vector[] = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
/** Datasets whose flow does not go along x with z up. */
const DIRECTIONS: Readonly<Record<string, Directions>> = {
  "aero.CarPressure": { flow: Z, up: Y },
  "cfd.ShapeNetCar": { flow: Z, up: Y },
};

const dot = (a: Vector, b: Vector) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const vectorOf = (component: (axis: number) => number): Vector => [component(0), component(1), component(2)];

function unit(name: string, vector: Vector): Vector {
  const length = Math.hypot(...vector);
  if (vector.length === 3 && length > 0 && length < Infinity) return vectorOf((axis) => vector[axis] / length);
  throw new ConfigError(`the direction "${name}" needs three finite numbers that are not all 0, found ${vector}`);
}

/** The directions of drag and lift. Of `up`, only the part at a right angle to the flow counts. */
export function directionsOf({ dataset }: Trained, given: Partial<Directions>): Directions {
  const usual = DIRECTIONS[dataset.kind] ?? { flow: X, up: Z };
  const flow = unit("flow", given.flow ?? usual.flow);
  for (const wanted of given.up ? [unit("up", given.up)] : [usual.up, Y, Z]) {
    const across = vectorOf((axis) => wanted[axis] - dot(wanted, flow) * flow[axis]);
    if (Math.hypot(...across) > 1e-6) return { flow, up: unit("up", across) };
  }
  throw new ConfigError(`the direction "up" must not lie along the flow, ${flow}`);
}

/** The forces of a pressure at the points or on the cells of a shape; nothing if it has no faces. */
export function forcesOn(
  { log }: Trained,
  { mesh, path }: Shape,
  { pressure: { data }, association }: { readonly pressure: NdArray; readonly association: "point" | "cell" },
  { flow, up }: Directions,
): Forces | undefined {
  const { offsets, connectivity, cells, areas } = outwardFaces(mesh);
  if (areas.length === 0) return undefined;
  const points = asFloat32(mesh.points).data;
  const [sum, gap] = [[0, 0, 0], [0, 0, 0]];
  let [volume, area] = [0, 0];
  for (let face = 0; face < offsets.length - 1; face++) {
    const start = offsets[face], end = offsets[face + 1];
    let pressure = association === "cell" ? data[cells?.[face] ?? face] : 0;
    for (let at = start; association === "point" && at < end; at++) pressure += data[connectivity[at]] / (end - start);
    area += Math.hypot(areas[3 * face], areas[3 * face + 1], areas[3 * face + 2]);
    for (let axis = 0; axis < 3; axis++) {
      sum[axis] -= pressure * areas[3 * face + axis];
      gap[axis] += areas[3 * face + axis];
      volume += areas[3 * face + axis] * (points[3 * connectivity[start] + axis] - points[axis]);
    }
  }
  if (Math.hypot(...gap) > 1e-3 * area) {
    log.warn(`${path} is not closed, so its forces depend on the level that the pressure is measured from.`);
  } else if (volume < 0) {
    log.warn(`${path} has gaps, and its faces look inwards. If the flow is outside it, close it or reverse its faces.`);
  }
  const force = vectorOf((axis) => sum[axis]);
  return { force, drag: dot(force, flow), lift: dot(force, up), flow, up };
}
