import { type NdArray, ndarray, sizeOf } from "../../../core/mod.ts";
import { allocate, bytesOf } from "../io/elements.ts";
import { fail, quote } from "../io/source.ts";
import { writePieces } from "../io/write.ts";
import { type Cells, cellsOf, checkMesh, GROUP_TYPES, POLY_GROUPS } from "../meshes/mesh.ts";
import { type StoredArray, toStored } from "../stored_array.ts";
import { XML_TYPES } from "./xml_arrays.ts";

/** Arrays by name. */
export type NamedArrays = Record<string, StoredArray | NdArray>;

/** What `writeVtp` takes: a `Mesh`, or as little as points. */
export interface MeshToWrite {
  /** Coordinates, `[n, 3]`. */
  readonly points: StoredArray | NdArray;
  /** Without cells, each point becomes a vertex cell, so that viewers show it. */
  readonly cells?: Cells;
  /** Arrays with a row for each point. */
  readonly pointData?: NamedArrays;
  /** Arrays with a row for each cell. */
  readonly cellData?: NamedArrays;
  /** Arrays that belong to the whole mesh. */
  readonly fieldData?: NamedArrays;
}

/** Writes PolyData with raw appended arrays. */
export async function writeVtp(path: string, input: MeshToWrite): Promise<void> {
  const stored = (arrays: NamedArrays = {}) =>
    Object.fromEntries(Object.entries(arrays).map(([name, array]) => [name, toStored(array)]));
  const points = toStored(input.points);
  const { cells, pointData, cellData } = checkMesh({ name: path }, {
    points,
    cells: input.cells ?? vertexCells(points.shape[0]),
    pointData: stored(input.pointData),
    cellData: stored(input.cellData),
  });
  const groups = groupCells(path, cells);
  const order = groups.flat();
  const pieces: Uint8Array[] = [];
  let offset = 0;
  const section = (tag: string, arrays: Record<string, StoredArray>, rowOrder?: readonly number[]) => [
    `<${tag}>`,
    ...Object.entries(arrays).map(([name, array]) => {
      const bytes = bytesOf((rowOrder ? pickRows(array, rowOrder) : array).data);
      const element = describeArray(path, name, array, offset);
      pieces.push(bytesOf(BigUint64Array.of(BigInt(bytes.length))), bytes);
      offset += 8 + bytes.length;
      return element;
    }),
    `</${tag}>`,
  ];
  const counts = POLY_GROUPS.map((group, g) => `NumberOf${group}="${groups[g].length}"`).join(" ");
  const head = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">',
    "<PolyData>",
    ...section("FieldData", stored(input.fieldData)),
    `<Piece NumberOfPoints="${points.shape[0]}" ${counts}>`,
    ...section("PointData", pointData),
    ...section("CellData", cellData, order.every((cell, i) => cell === i) ? undefined : order),
    ...section("Points", { Points: points }),
    ...POLY_GROUPS.flatMap((group, g) => groups[g].length > 0 ? section(group, pickCells(cells, groups[g])) : []),
    "</Piece>",
    "</PolyData>",
    '<AppendedData encoding="raw">',
    "_",
  ];
  const text = new TextEncoder();
  await writePieces(path, [text.encode(head.join("\n")), ...pieces, text.encode("\n</AppendedData>\n</VTKFile>\n")]);
}

function vertexCells(count: number): Cells {
  const offsets = new Int32Array(count + 1).map((_, i) => i);
  return cellsOf("Verts", offsets, offsets.subarray(0, count));
}

/** The numbers of the cells in each of PolyData's groups. */
function groupCells(path: string, { types }: Cells): number[][] {
  const groups = POLY_GROUPS.map((): number[] => []);
  const groupOf = new Map(POLY_GROUPS.flatMap((group, g) => {
    const { sized, other } = GROUP_TYPES[group];
    return [...Object.values(sized), other].map((type) => [type, groups[g]]);
  }));
  types.forEach((type, cell) => {
    const group = groupOf.get(type) ??
      fail({ name: path }, `a .vtp file cannot hold cells of VTK type ${type}. Write the points without the cells.`);
    group.push(cell);
  });
  return groups;
}

function pickCells(cells: Cells, picked: readonly number[]): Record<string, StoredArray> {
  const sizeOfCell = (cell: number) => cells.offsets[cell + 1] - cells.offsets[cell];
  let end = 0;
  const offsets = Int32Array.from(picked, (cell) => end += sizeOfCell(cell));
  const connectivity = new Int32Array(end);
  let at = 0;
  for (const cell of picked) {
    for (let i = cells.offsets[cell]; i < cells.offsets[cell + 1]; i++) connectivity[at++] = cells.connectivity[i];
  }
  return { connectivity: toStored(ndarray(connectivity)), offsets: toStored(ndarray(offsets)) };
}

function pickRows(array: StoredArray, rows: readonly number[]): StoredArray {
  const width = sizeOf(array.shape.slice(1));
  const data = allocate(array.dtype, array.data.length);
  for (let i = 0; i < data.length; i++) data[i] = array.data[rows[Math.floor(i / width)] * width + i % width];
  return { ...array, data };
}

function describeArray(path: string, name: string, { dtype, shape }: StoredArray, offset: number): string {
  if (/\p{Cc}/u.test(name)) fail({ name: path }, `the array name ${quote(name)} holds a control character`);
  const [type] = [...XML_TYPES].find(([, known]) => known === (dtype === "bool" ? "uint8" : dtype))!;
  const escaped = name.replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
  const size = `NumberOfTuples="${shape[0] ?? 1}" NumberOfComponents="${sizeOf(shape.slice(1))}"`;
  return `<DataArray type="${type}" Name="${escaped}" ${size} format="appended" offset="${offset}"/>`;
}
