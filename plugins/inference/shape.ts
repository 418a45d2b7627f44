// A mesh as the model should see it: in the units of training, and with its faces joined.
import type { NdArray } from "../../core/mod.ts";
import { asFloat32, type Mesh, readMesh } from "../formats/mod.ts";
import { copyRows } from "../pipeline/mod.ts";
import { canonicalOrder } from "./order.ts";

/** A mesh that is ready for the model. */
export interface Shape {
  /** The file, or what stands for it in messages. */
  readonly path: string;
  /** As it was given. */
  readonly given: Mesh;
  readonly mesh: Mesh;
  /** For each point of `given` its row in `mesh`. Absent if they have the same points. */
  readonly rows?: Int32Array;
}

/** The given rows of an array. */
export function rowsOf({ data, shape }: NdArray<Float32Array>, rows: Int32Array): NdArray<Float32Array> {
  const width = data.length / shape[0];
  const picked = new Float32Array(rows.length * width);
  copyRows(data, width, rows, picked, 0, width);
  return { data: picked, shape: shape.with(0, rows.length) };
}

/** Merges the equal points of a mesh whose faces share none, as in a file that was converted from STL. */
function welded(mesh: Mesh): Pick<Shape, "mesh" | "rows"> {
  const { connectivity, types } = mesh.cells;
  const [count] = mesh.points.shape;
  if (connectivity.length !== count || count < 3 * types.length) return { mesh };
  const points = asFloat32(mesh.points);
  const isSame = (a: number, b: number) => [0, 1, 2].every((i) => points.data[3 * a + i] === points.data[3 * b + i]);
  const [rows, kept] = [new Int32Array(count), [] as number[]];
  for (const point of canonicalOrder(points)) {
    if (kept.length === 0 || !isSame(point, kept.at(-1)!)) kept.push(point);
    rows[point] = kept.length - 1;
  }
  if (kept.length === count) return { mesh };
  const firsts = Int32Array.from(kept);
  const pick = (array: Mesh["points"]) => ({ ...rowsOf(asFloat32(array), firsts), dtype: "float32" as const });
  const pointData = Object.fromEntries(Object.entries(mesh.pointData).map(([name, array]) => [name, pick(array)]));
  const cells = { ...mesh.cells, connectivity: connectivity.map((point) => rows[point]) };
  return { rows, mesh: { ...mesh, points: pick(mesh.points), pointData, cells } };
}

function scaled(mesh: Mesh, scale: number): Mesh {
  if (scale === 1) return mesh;
  const { data: stored, shape } = mesh.points;
  const data = new Float64Array(stored.length).map((_, at) => Number(stored[at]) * scale);
  return { ...mesh, points: { dtype: "float64", shape, data } };
}

/** Reads a mesh, unless it is one already. Then `label` names it. */
export async function openShape(source: string | Mesh, label: string, scale: number): Promise<Shape> {
  const [path, given] = typeof source === "string" ? [source, await readMesh(source)] : [label, source];
  return { path, given, ...welded(scaled(given, scale)) };
}
