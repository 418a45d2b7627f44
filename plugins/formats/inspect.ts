import { extname } from "node:path";
import type { Shape } from "../../core/mod.ts";
import { ARRAY_EXTENSIONS, mapArrays } from "./arrays/read_arrays.ts";
import { fail } from "./io/source.ts";
import type { Mesh } from "./meshes/mesh.ts";
import { MESH_EXTENSIONS, readMesh } from "./meshes/read_mesh.ts";
import { type DType, isBig, type StoredArray } from "./stored_array.ts";

/** One array of a file. */
export interface ArraySummary {
  /** As in the file. */
  readonly name: string;
  /** What the rows of a mesh's array belong to; `geometry` marks the coordinates. */
  readonly association?: "geometry" | "point" | "cell" | "field";
  /** The type of its elements. */
  readonly dtype: DType;
  /** The length of each axis. */
  readonly shape: Shape;
  /** Accumulated in float64, or exactly for 64-bit integers. */
  readonly sum: number;
  /** Up to three values, row-major. */
  readonly first: readonly number[];
}

/** What a file holds, ready for `JSON.stringify`. The optional fields are those of meshes. */
export interface FileSummary {
  /** The extension in lower case, without the dot. */
  readonly format: string;
  /** Names what has read it. */
  readonly reader: string;
  /** The number of points of a mesh. */
  readonly points?: number;
  /** The number of its cells. */
  readonly cells?: number;
  /** How many cells there are of each VTK type. */
  readonly cell_types?: Readonly<Record<string, number>>;
  /** Least and greatest x, then y, then z. A mesh without points has none. */
  readonly bounds?: readonly number[];
  /** STL repeats points for each triangle: `points` counts them all, and this the distinct ones that `readMesh` gives. */
  readonly merged_points?: number;
  /** All arrays in the file. */
  readonly arrays: readonly ArraySummary[];
}

/** Describes a mesh or array file. The arrays of an NPZ, safetensors or HDF5 file are held one at a time. */
export async function inspectFile(path: string): Promise<FileSummary> {
  const extension = extname(path).toLowerCase();
  const heading = { format: extension.slice(1), reader: "eddy" };
  if (ARRAY_EXTENSIONS.includes(extension)) {
    const arrays = await mapArrays(path, undefined, (array, name) => ({ name, ...summarize(array) }));
    return { ...heading, arrays: [...arrays.values()] };
  }
  if (!MESH_EXTENSIONS.includes(extension)) {
    const known = [...MESH_EXTENSIONS, ...ARRAY_EXTENSIONS].join(", ");
    fail({ name: path }, `not a format that Eddy reads: expected one of ${known}`);
  }
  const mesh = await readMesh(path);
  if (extension !== ".stl") return { ...heading, ...describeMesh(mesh) };
  return { ...heading, ...describeMesh({ ...mesh, points: cornersOf(mesh) }), merged_points: mesh.points.shape[0] };
}

function summarize({ dtype, shape, data }: StoredArray): Omit<ArraySummary, "name"> {
  let sum = 0;
  if (isBig(data)) sum = Number((data as BigInt64Array).reduce((sum, value) => sum + value, 0n));
  else for (let i = 0; i < data.length; i++) sum += data[i];
  return { dtype, shape, sum, first: Array.from<number | bigint, number>(data.subarray(0, 3), Number) };
}

function cornersOf({ points, cells: { connectivity } }: Mesh): StoredArray {
  const data = new Float32Array(3 * connectivity.length)
    .map((_, i) => Number(points.data[3 * connectivity[Math.floor(i / 3)] + i % 3]));
  return { dtype: "float32", shape: [connectivity.length, 3], data };
}

function describeMesh(
  { points, cells, pointData, cellData, fieldData = {} }: Mesh,
): Omit<FileSummary, "format" | "reader"> {
  const counts: Record<number, number> = {};
  for (const type of cells.types) counts[type] = (counts[type] ?? 0) + 1;
  const groups = [["geometry", { points }], ["point", pointData], ["cell", cellData], ["field", fieldData]] as const;
  return {
    points: points.shape[0],
    cells: cells.types.length,
    cell_types: counts,
    ...points.shape[0] > 0 && { bounds: boundsOf(points) },
    arrays: groups.flatMap(([association, arrays]) =>
      Object.entries(arrays).map(([name, array]) => ({ name, association, ...summarize(array) }))
    ),
  };
}

function boundsOf({ data }: StoredArray): number[] {
  return [0, 1, 2].flatMap((axis) => {
    let least = Infinity, greatest = -Infinity;
    for (let i = axis; i < data.length; i += 3) {
      const value = Number(data[i]);
      if (value < least) least = value;
      if (value > greatest) greatest = value;
    }
    return [least, greatest];
  });
}
