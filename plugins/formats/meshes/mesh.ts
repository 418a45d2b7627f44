import { fail, quote, type Source } from "../io/source.ts";
import type { StoredArray } from "../stored_array.ts";

/** Cell `i` has the points `connectivity[offsets[i]]` up to, but without, `connectivity[offsets[i + 1]]`. */
export interface Cells {
  /** One more than there are cells, starting with 0. */
  readonly offsets: Int32Array;
  readonly connectivity: Int32Array;
  /** VTK's cell type numbers, such as 5 for a triangle, 9 for a quad and 12 for a hexahedron. */
  readonly types: Uint8Array;
}

/** Points, cells and their arrays. An array of one component has the shape `[n]`, others `[n, components]`. */
export interface Mesh {
  /** Coordinates, `[n, 3]`. */
  readonly points: StoredArray;
  readonly cells: Cells;
  readonly pointData: Record<string, StoredArray>;
  readonly cellData: Record<string, StoredArray>;
  /** Arrays that belong to the whole mesh, such as a time. Only VTK files have them. */
  readonly fieldData?: Record<string, StoredArray>;
}

/** The VTK cell types that the code tells apart. */
export const CellType = {
  vertex: 1,
  polyVertex: 2,
  line: 3,
  polyLine: 4,
  triangle: 5,
  strip: 6,
  polygon: 7,
  pixel: 8,
  quad: 9,
  quadraticTriangle: 22,
  quadraticQuad: 23,
  biquadraticQuad: 28,
  biquadraticTriangle: 34,
} as const;

/** Polygons as cells, each typed by its number of corners. */
export function polygons(offsets: Int32Array, connectivity: Int32Array): Cells {
  const types = new Uint8Array(offsets.length - 1);
  for (let i = 0; i < types.length; i++) {
    const corners = offsets[i + 1] - offsets[i];
    types[i] = corners === 3 ? CellType.triangle : corners === 4 ? CellType.quad : CellType.polygon;
  }
  return { offsets, connectivity, types };
}

/** Throws unless the parts of a mesh agree, so that its users can index without checks. */
export function checkMesh(file: Pick<Source, "name">, mesh: Mesh): Mesh {
  const { offsets, connectivity, types } = mesh.cells;
  const pointCount = mesh.points.shape[0];
  if (offsets.length !== types.length + 1) {
    fail(file, `expected a type for each of the ${offsets.length - 1} cells, found ${types.length}`);
  }
  if (offsets[0] !== 0 || offsets[types.length] !== connectivity.length) {
    const found = `${offsets[0]} to ${offsets[types.length]}`;
    fail(file, `expected cell offsets from 0 to ${connectivity.length}, found ${found}`);
  }
  for (let i = 0; i < types.length; i++) {
    if (offsets[i + 1] < offsets[i]) fail(file, `expected rising cell offsets, but cell ${i} ends before it begins`);
  }
  for (let i = 0; i < connectivity.length; i++) {
    if (connectivity[i] >= 0 && connectivity[i] < pointCount) continue;
    const cell = offsets.findIndex((offset) => offset > i) - 1;
    fail(file, `cell ${cell} uses point ${connectivity[i]} (counted from 0), but there are ${pointCount} points`);
  }
  const groups = [["point", mesh.pointData, pointCount], ["cell", mesh.cellData, types.length]] as const;
  for (const [unit, arrays, count] of groups) {
    for (const [name, { shape }] of Object.entries(arrays)) {
      if (shape[0] !== count) {
        fail(file, `expected ${count} rows in the ${unit} array ${quote(name)}, found ${shape[0]}`);
      }
    }
  }
  return mesh;
}
