// `.vtu` and `.vtp` files. Several pieces are joined into one mesh.
import { allocate } from "../io/elements.ts";
import { fail, quote, type Source } from "../io/source.ts";
import { textCursor } from "../io/text.ts";
import {
  type Cells,
  cellsOf,
  checkCells,
  joinCells,
  type Mesh,
  POLY_GROUPS,
  type PolyGroup,
  toCellTypes,
} from "../meshes/mesh.ts";
import type { StoredArray } from "../stored_array.ts";
import { countOf, describeFile, openArray, type XmlFile } from "./xml_arrays.ts";
import { parseXmlTree, type XmlElement } from "./xml_tree.ts";

/** The share of one piece in an array. */
interface Part {
  readonly element: XmlElement | undefined;
  readonly rows: number;
}

/** An XML file's mesh. Arrays of strings are left out. */
export async function parseMesh(input: Source): Promise<Mesh> {
  const cursor = textCursor(input);
  if (cursor.startsWith("# vtk")) fail(input, "this is a legacy VTK file. Name it .vtk.");
  const root = parseXmlTree(cursor);
  const file = describeFile(cursor.source, root);
  const type = root.attributes.get("type") ?? "";
  if (type !== "UnstructuredGrid" && type !== "PolyData") {
    fail(input, `the dataset type ${quote(type)} is not supported, only UnstructuredGrid, PolyData`);
  }
  const dataset = childOf(root, type) ?? fail(input, `expected an element <${type}>`);
  const pieces = dataset.children.filter(({ name }) => name === "Piece");
  if (pieces.length === 0) fail(input, `expected a <Piece> in <${type}>`);
  const groups = type === "PolyData" ? POLY_GROUPS : ["Cells"] as const;
  const pointCounts = pieces.map((piece) => countOf(file, piece, "NumberOfPoints"));
  const cellCounts = pieces.map((piece) => sum(groups.map((group) => countOf(file, piece, `NumberOf${group}`, 0))));

  const runs: Cells[] = [];
  const firstPoints: number[] = [];
  let firstPoint = 0;
  for (const [p, piece] of pieces.entries()) {
    for (const group of groups) {
      runs.push(checkCells(input, await readCells(file, piece, group), pointCounts[p]));
      firstPoints.push(firstPoint);
    }
    firstPoint += pointCounts[p];
  }
  const cells = joinCells(runs.splice(0), firstPoints);
  const coordinates = pieces.map((piece, p) => ({ element: arraysOf(piece, "Points")[0], rows: pointCounts[p] }));
  return {
    points: firstPoint > 0
      ? await readArray(file, coordinates, "the points")
      : { dtype: "float32", shape: [0, 3], data: new Float32Array(0) },
    cells,
    pointData: await readAttributes(file, pieces, "PointData", pointCounts),
    cellData: await readAttributes(file, pieces, "CellData", cellCounts),
    fieldData: await readFields(file, dataset),
  };
}

function sum(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

function childOf(element: XmlElement, name: string): XmlElement | undefined {
  return element.children.find((child) => child.name === name);
}

/** The numeric arrays in a section of an element. */
function arraysOf(element: XmlElement, section: string): XmlElement[] {
  const children = childOf(element, section)?.children ?? [];
  return children.filter(({ name, attributes }) => /^(Data)?Array$/.test(name) && attributes.get("type") !== "String");
}

function namedArrays(element: XmlElement, section: string): Map<string, XmlElement> {
  return new Map(arraysOf(element, section).map((array, i) => [array.attributes.get("Name") ?? `Array ${i}`, array]));
}

async function readCells(file: XmlFile, piece: XmlElement, group: PolyGroup | "Cells"): Promise<Cells> {
  const count = countOf(file, piece, `NumberOf${group}`, 0);
  if (count === 0) return joinCells([]);
  const arrays = namedArrays(piece, group);
  const read = async (name: string, length: number, leadingZeros: number) => {
    const element = arrays.get(name) ?? fail(file.source, `expected an array "${name}" in <${group}>`);
    const array = openArray(file, element, length, `the ${name} of <${group}>`);
    const values = new Int32Array(leadingZeros + length);
    await array.readInto(values.subarray(leadingZeros));
    return values;
  };
  const offsets = await read("offsets", count, 1);
  if (offsets[count] < 0) fail(file.source, `expected rising offsets in <${group}>, found ${offsets[count]} last`);
  const connectivity = await read("connectivity", offsets[count], 0);
  if (group !== "Cells") return cellsOf(group, offsets, connectivity);
  return { offsets, connectivity, types: toCellTypes(file.source, await read("types", count, 0)) };
}

async function readArray(file: XmlFile, allParts: readonly Part[], what: string): Promise<StoredArray> {
  // Empty pieces often lack arrays.
  const parts = allParts.filter(({ element, rows }) => element || rows > 0).map(({ element, rows }) => {
    if (!element) fail(file.source, `expected every piece to have ${what}`);
    const width = countOf(file, element, "NumberOfComponents", 1);
    return { rows, width, ...openArray(file, element, rows * width, what) };
  });
  const { dtype, width } = parts.find(({ rows }) => rows > 0) ?? parts[0];
  if (parts.some((part) => part.rows > 0 && (part.dtype !== dtype || part.width !== width))) {
    fail(file.source, `expected every piece to have ${what} with the same type and components`);
  }
  const rows = sum(parts.map((part) => part.rows));
  const data = allocate(dtype, rows * width);
  let at = 0;
  for (const part of parts) await part.readInto(data.subarray(at, at += part.rows * width));
  return { dtype, shape: width === 1 ? [rows] : [rows, width], data };
}

async function readAttributes(
  file: XmlFile,
  pieces: readonly XmlElement[],
  section: string,
  counts: readonly number[],
): Promise<Record<string, StoredArray>> {
  const byPiece = pieces.map((piece) => namedArrays(piece, section));
  const arrays = new Map<string, StoredArray>();
  for (const name of new Set(byPiece.flatMap((named) => [...named.keys()]))) {
    const parts = byPiece.map((named, p) => ({ element: named.get(name), rows: counts[p] }));
    arrays.set(name, await readArray(file, parts, `the array ${quote(name)}`));
  }
  return Object.fromEntries(arrays);
}

async function readFields(file: XmlFile, dataset: XmlElement): Promise<Record<string, StoredArray>> {
  const arrays = new Map<string, StoredArray>();
  for (const [name, element] of namedArrays(dataset, "FieldData")) {
    // Like VTK, pass over a field that does not state its length.
    if (!element.attributes.has("NumberOfTuples")) continue;
    const rows = countOf(file, element, "NumberOfTuples");
    arrays.set(name, await readArray(file, [{ element, rows }], `the array ${quote(name)}`));
  }
  return Object.fromEntries(arrays);
}
