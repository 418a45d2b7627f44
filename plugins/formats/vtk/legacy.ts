// Legacy `.vtk` files of all versions, text or binary.
import { unescape } from "node:querystring";
import { sizeOf } from "../../../core/mod.ts";
import { fail, quote, type Source } from "../io/source.ts";
import { atLineEnd, count, number, textCursor, unexpected, word } from "../io/text.ts";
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
import { type CellLists, readCellLists, unfoldPolyhedra } from "./legacy_cells.ts";
import {
  accept,
  expectKeyword,
  keyword,
  type LegacyFile,
  readIndices,
  readNumeric,
  readValues,
} from "./legacy_values.ts";
import { gridCells, gridPoints } from "./structured.ts";

type Arrays = Map<string, StoredArray>;

/** What the sections before the point and cell data say. */
interface Geometry {
  points?: StoredArray;
  lists: Map<string, CellLists>;
  types?: Int32Array;
  dimensions?: number[];
  coordinates: StoredArray[];
  origin: number[];
  spacing: number[];
}

const DATASETS = ["POLYDATA", "UNSTRUCTURED_GRID", "STRUCTURED_GRID", "RECTILINEAR_GRID", "STRUCTURED_POINTS"];
const SECTIONS: Readonly<Record<PolyGroup, string>> = {
  Verts: "VERTICES",
  Lines: "LINES",
  Polys: "POLYGONS",
  Strips: "TRIANGLE_STRIPS",
};

/** The attributes of the form `KEYWORD name type`, with their numbers of components. */
const WIDTHS: Readonly<Record<string, number>> = {
  VECTORS: 3,
  NORMALS: 3,
  TENSORS: 9,
  TENSORS6: 6,
  GLOBAL_IDS: 1,
  PEDIGREE_IDS: 1,
  EDGE_FLAGS: 1,
};

/** A legacy VTK file's mesh. Arrays of strings and lookup tables are left out. */
export function parseMesh(source: Source): Mesh {
  const { file, dataset } = readHeader(source);
  const { cursor } = file;
  const geometry: Geometry = { lists: new Map(), coordinates: [], origin: [0, 0, 0], spacing: [1, 1, 1] };
  const [pointData, cellData, fieldData]: Arrays[] = [new Map(), new Map(), new Map()];
  let [arrays, rows] = [fieldData, 0];
  for (let section; (section = keyword(cursor)) !== "";) {
    if (section === "POINT_DATA") [arrays, rows] = [pointData, count(cursor, section)];
    else if (section === "CELL_DATA") [arrays, rows] = [cellData, count(cursor, section)];
    else if (section === "FIELD") readField(file, arrays);
    else if (arrays === fieldData) readGeometry(file, section, geometry);
    else readAttribute(file, section, rows, arrays);
  }
  const points = pointsOf(source, dataset, geometry);
  return {
    points,
    cells: assembleCells(source, dataset, geometry, points.shape[0]),
    pointData: Object.fromEntries(pointData),
    cellData: Object.fromEntries(cellData),
    fieldData: Object.fromEntries(fieldData),
  };
}

function readHeader(source: Source): { file: LegacyFile; dataset: string } {
  const cursor = textCursor(source);
  if (cursor.peek() === "<".charCodeAt(0)) fail(source, "this is an XML file. Name it .vtu or .vtp, as its type says.");
  const magic = cursor.line() ?? "";
  if (!/^\s*#\s*vtk\s+datafile/i.test(magic)) unexpected(cursor, '"# vtk DataFile Version"', magic);
  cursor.line();
  const encoding = keyword(cursor);
  if (encoding !== "ASCII" && encoding !== "BINARY") unexpected(cursor, "the encoding ASCII or BINARY", encoding);
  expectKeyword(cursor, "DATASET");
  const dataset = keyword(cursor);
  if (!DATASETS.includes(dataset)) unexpected(cursor, `a dataset type out of ${DATASETS.join(", ")}`, dataset);
  return { file: { cursor, binary: encoding === "BINARY" }, dataset };
}

function readGeometry(file: LegacyFile, section: string, geometry: Geometry): void {
  const { cursor } = file;
  const triple = (read: typeof number) => [read(cursor, section), read(cursor, section), read(cursor, section)];
  const values = (width: number) => {
    const rows = count(cursor, section);
    return readValues(file, word(cursor), rows, width, section);
  };
  if (section === "POINTS") geometry.points = values(3);
  else if (section === "CELLS" || Object.values(SECTIONS).includes(section)) {
    geometry.lists.set(section, readCellLists(file, section));
  } else if (section === "CELL_TYPES") geometry.types = readIndices(file, "int", count(cursor, section), section);
  else if (section === "DIMENSIONS") geometry.dimensions = triple(count);
  else if (section === "ORIGIN") geometry.origin = triple(number);
  else if (section === "SPACING" || section === "ASPECT_RATIO") geometry.spacing = triple(number);
  else if (/^[XYZ]_COORDINATES$/.test(section)) geometry.coordinates["XYZ".indexOf(section[0])] = values(1);
  else unexpected(cursor, "a section such as POINTS, CELLS or POINT_DATA", section);
}

function readField(file: LegacyFile, arrays: Arrays): void {
  const { cursor } = file;
  word(cursor);
  for (let left = count(cursor, "FIELD"); left > 0; left--) {
    const name = unescape(word(cursor));
    if (name === "NULL_ARRAY") continue;
    const what = `the array ${quote(name)}`;
    const [width, rows] = [count(cursor, what), count(cursor, what)];
    const array = readNumeric(file, word(cursor), rows, width, what);
    if (array) arrays.set(name, array);
  }
}

function readAttribute(file: LegacyFile, section: string, rows: number, arrays: Arrays): void {
  const { cursor, binary } = file;
  const known = ["SCALARS", "COLOR_SCALARS", "LOOKUP_TABLE", "TEXTURE_COORDINATES", ...Object.keys(WIDTHS)];
  if (!known.includes(section)) unexpected(cursor, "a section such as SCALARS, VECTORS or FIELD", section);
  const name = unescape(word(cursor));
  const what = `the array ${quote(name)}`;
  const colorType = binary ? "unsigned_char" : "float";
  let array: StoredArray | undefined;
  if (section === "SCALARS") {
    const type = word(cursor);
    const width = atLineEnd(cursor) ? 1 : count(cursor, what);
    if (accept(cursor, "LOOKUP_TABLE")) word(cursor);
    array = readNumeric(file, type, rows, width, what);
  } else if (section === "COLOR_SCALARS") {
    const { shape, data } = readValues(file, colorType, rows, count(cursor, what), what);
    const bytes = binary ? data : Uint8Array.from(data as Float32Array, (value) => Math.round(255 * value));
    array = { dtype: "uint8", shape, data: bytes };
  } else if (section === "LOOKUP_TABLE") readValues(file, colorType, count(cursor, what), 4, what);
  else {
    const width = WIDTHS[section] ?? count(cursor, what);
    array = readNumeric(file, word(cursor), rows, width, what);
  }
  if (array) arrays.set(name, array);
}

function pointsOf(source: Source, dataset: string, geometry: Geometry): StoredArray {
  const { points, dimensions, coordinates, origin, spacing } = geometry;
  const listed = () => points ?? fail(source, "cut off or damaged: expected a section POINTS");
  if (dataset === "POLYDATA" || dataset === "UNSTRUCTURED_GRID") return listed();
  if (!dimensions) fail(source, `expected DIMENSIONS for a ${dataset}`);
  const [size, grid] = [sizeOf(dimensions), `a grid of ${dimensions.join(" × ")} points`];
  // The points of a grid take no room in the file, but any array on them takes a byte for each.
  if (size > Math.max(2 ** 20, source.size)) fail(source, `cut off or damaged: too short for the values of ${grid}`);
  if (dataset === "STRUCTURED_POINTS") return gridPoints(dimensions, (axis, i) => origin[axis] + i * spacing[axis]);
  if (dataset === "STRUCTURED_GRID") {
    return listed().shape[0] === size ? listed() : fail(source, `expected ${grid}, found ${listed().shape[0]} points`);
  }
  if (dimensions.some((length, axis) => coordinates[axis]?.shape[0] !== length)) {
    fail(source, `expected X_COORDINATES, Y_COORDINATES and Z_COORDINATES for ${grid}`);
  }
  return gridPoints(dimensions, (axis, i) => Number(coordinates[axis].data[i]));
}

function assembleCells(source: Source, dataset: string, geometry: Geometry, pointCount: number): Cells {
  const lists = (section: string) =>
    geometry.lists.get(section) ?? { offsets: new Int32Array(1), connectivity: new Int32Array(0) };
  if (dataset === "POLYDATA") {
    return joinCells(POLY_GROUPS.map((group) => {
      const { offsets, connectivity } = lists(SECTIONS[group]);
      return checkCells(source, cellsOf(group, offsets, connectivity), pointCount);
    }));
  }
  if (dataset !== "UNSTRUCTURED_GRID") return gridCells(geometry.dimensions!);
  return unfoldPolyhedra(source, {
    ...lists("CELLS"),
    types: toCellTypes(source, geometry.types ?? new Int32Array(0)),
  });
}
