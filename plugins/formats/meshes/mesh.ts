import { formatShape, sameShape } from "../../../core/mod.ts";
import { fail, quote, type Source } from "../io/source.ts";
import type { StoredArray } from "../stored_array.ts";

/** Cell `i` has the points `connectivity[offsets[i]]` up to, but without, `connectivity[offsets[i + 1]]`. */
export interface Cells {
  /** One more than there are cells, starting with 0. */
  readonly offsets: Int32Array;
  /** The points of all cells, one cell after another. */
  readonly connectivity: Int32Array;
  /** VTK's cell type numbers, such as 5 for a triangle, 9 for a quad and 12 for a hexahedron. */
  readonly types: Uint8Array;
}

/** Points, cells and their arrays. An array of one component has the shape `[n]`, others `[n, components]`. */
export interface Mesh {
  /** Coordinates, `[n, 3]`. */
  readonly points: StoredArray;
  /** None for a cloud of points. */
  readonly cells: Cells;
  /** Arrays with a row for each point. */
  readonly pointData: Record<string, StoredArray>;
  /** Arrays with a row for each cell. */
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
  hexahedron: 12,
  quadraticTriangle: 22,
  quadraticQuad: 23,
  biquadraticQuad: 28,
  biquadraticTriangle: 34,
  polyhedron: 42,
} as const;

/** The groups of cells in VTK's PolyData, in the order in which their data are stored. */
export const POLY_GROUPS = ["Verts", "Lines", "Polys", "Strips"] as const;

/** One of `POLY_GROUPS`. */
export type PolyGroup = typeof POLY_GROUPS[number];

/** For each group, the types of its cells by their number of points, and of all others. */
export const GROUP_TYPES: Readonly<Record<PolyGroup, { sized: Record<number, number>; other: number }>> = {
  Verts: { sized: { 1: CellType.vertex }, other: CellType.polyVertex },
  Lines: { sized: { 2: CellType.line }, other: CellType.polyLine },
  Polys: { sized: { 3: CellType.triangle, 4: CellType.quad }, other: CellType.polygon },
  Strips: { sized: {}, other: CellType.strip },
};

/** The cells of one group, each typed by its number of points. */
export function cellsOf(group: PolyGroup, offsets: Int32Array, connectivity: Int32Array): Cells {
  const { sized, other } = GROUP_TYPES[group];
  const bySize = Uint8Array.from({ length: 5 }, (_, size) => sized[size] ?? other);
  const types = new Uint8Array(offsets.length - 1);
  for (let i = 0; i < types.length; i++) {
    const size = offsets[i + 1] - offsets[i];
    types[i] = size < bySize.length ? bySize[size] : other;
  }
  return { offsets, connectivity, types };
}

/** Runs of cells one after the other; `firstPoints` is added to the indices of each. A lone run is not copied. */
export function joinCells(runs: readonly Cells[], firstPoints: readonly number[] = []): Cells {
  const filled = runs.filter(({ types }) => types.length > 0);
  if (filled.length === 1 && !firstPoints[runs.indexOf(filled[0])]) return filled[0];
  const total = (part: keyof Cells) => filled.reduce((sum, run) => sum + run[part].length, 0);
  const types = new Uint8Array(total("types"));
  const offsets = new Int32Array(types.length + 1);
  const connectivity = new Int32Array(total("connectivity"));
  let cell = 0;
  runs.forEach((run, r) => {
    if (run.types.length === 0) return;
    const [start, shift] = [offsets[cell], firstPoints[r] ?? 0];
    types.set(run.types, cell);
    for (let i = 1; i < run.offsets.length; i++) offsets[++cell] = start + run.offsets[i];
    for (let i = 0; i < run.connectivity.length; i++) connectivity[start + i] = shift + run.connectivity[i];
  });
  return { offsets, connectivity, types };
}

/** Cell types as bytes. */
export function toCellTypes(file: Pick<Source, "name">, numbers: Int32Array): Uint8Array {
  const unknown = numbers.find((type) => type < 0 || type > 255);
  if (unknown !== undefined) fail(file, `expected cell types from 0 to 255, found ${unknown}`);
  return new Uint8Array(numbers);
}

/** Throws unless the cells are whole and use only existing points. */
export function checkCells(file: Pick<Source, "name">, cells: Cells, pointCount: number): Cells {
  const { offsets, connectivity, types } = cells;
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
  const stray = firstOutside(connectivity, pointCount);
  if (stray >= 0) {
    const cell = offsets.findIndex((offset) => offset > stray) - 1;
    fail(file, `cell ${cell} uses point ${connectivity[stray]} (counted from 0), but there are ${pointCount} points`);
  }
  return cells;
}

function firstOutside(indices: Int32Array, length: number): number {
  for (let i = 0; i < indices.length; i++) if (indices[i] < 0 || indices[i] >= length) return i;
  return -1;
}

/** Throws unless the parts of a mesh agree, so that its users can index without checks. */
export function checkMesh(file: Pick<Source, "name">, mesh: Mesh): Mesh {
  const [pointCount] = mesh.points.shape;
  if (!sameShape(mesh.points.shape, [pointCount, 3])) {
    fail(file, `expected points of the shape [n, 3], found ${formatShape(mesh.points.shape)}`);
  }
  const { types } = checkCells(file, mesh.cells, pointCount);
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
