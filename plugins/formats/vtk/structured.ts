// The points and cells that a structured grid implies. The first axis runs fastest.
import { sizeOf } from "../../../core/mod.ts";
import { type Cells, CellType } from "../meshes/mesh.ts";
import type { StoredArray } from "../stored_array.ts";

/** All combinations of a coordinate on each of three axes. */
export function gridPoints(
  dimensions: readonly number[],
  coordinate: (axis: number, i: number) => number,
): StoredArray {
  const data = new Float64Array(3 * sizeOf(dimensions));
  dimensions.forEach((length, axis) => {
    const stride = sizeOf(dimensions.slice(0, axis));
    for (let i = 0; i < data.length / 3; i++) data[3 * i + axis] = coordinate(axis, Math.floor(i / stride) % length);
  });
  return { dtype: "float64", shape: [data.length / 3, 3], data };
}

/** Hexahedra, or quads, lines or a vertex where axes have a single point. */
export function gridCells(dimensions: readonly number[]): Cells {
  const [nx, ny] = dimensions;
  const steps = [1, nx, nx * ny].filter((_, axis) => dimensions[axis] > 1);
  const [a, b, c] = steps;
  const corners = [0, a, a + b, b, c, a + c, a + b + c, b + c].slice(0, 2 ** steps.length);
  const [cx, cy, cz] = dimensions.map((length) => length > 1 ? length - 1 : length);
  const count = cx * cy * cz;
  const connectivity = new Int32Array(count * corners.length);
  for (let cell = 0, at = 0; cell < count; cell++) {
    const first = cell % cx + nx * (Math.floor(cell / cx) % cy + ny * Math.floor(cell / (cx * cy)));
    for (const corner of corners) connectivity[at++] = first + corner;
  }
  const type = [CellType.vertex, CellType.line, CellType.quad, CellType.hexahedron][steps.length];
  const offsets = new Int32Array(count + 1).map((_, cell) => cell * corners.length);
  return { offsets, connectivity, types: new Uint8Array(count).fill(type) };
}
