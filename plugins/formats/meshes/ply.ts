import type { Cursor } from "../io/cursor.ts";
import { allocate } from "../io/elements.ts";
import { fail, type Source } from "../io/source.ts";
import { skipSpace, textCursor, unexpected, word } from "../io/text.ts";
import type { StoredArray } from "../stored_array.ts";
import { cellsOf, type Mesh } from "./mesh.ts";
import { type Element, parsePlyHeader } from "./ply_header.ts";
import { binaryRecords, describe, isIndexList, type Records, textRecords } from "./ply_records.ts";

const AXES = ["x", "y", "z"];

/** A PLY file's vertices and faces. Each of their other properties becomes an array of its own. */
export function parseMesh(source: Source): Mesh {
  const cursor = textCursor(source);
  const { encoding, elements } = parsePlyHeader(cursor);
  const littleEndian = encoding === "binary_little_endian";
  let vertices: Pick<Mesh, "points" | "pointData"> | undefined;
  let faces: Records = { columns: new Map(), offsets: new Int32Array(1), indices: new Int32Array(0) };
  for (const element of elements) {
    if (element.properties.length === 0) continue;
    if (element.name === "tristrips" && element.count > 0) fail(source, 'the element "tristrips" is not supported');
    if (element.name === "vertex" && encoding !== "ascii" && holdsOnlyPoints(element)) {
      const layout = { dtype: element.properties[0].dtype, shape: [element.count, 3], littleEndian };
      vertices = { points: cursor.packed(layout, describe(element)), pointData: {} };
      continue;
    }
    const records = encoding === "ascii" ? textRecords(cursor, element) : binaryRecords(cursor, element, littleEndian);
    if (element.name === "vertex") vertices = splitVertices(source, records.columns);
    if (element.name === "face" && element.count > 0) {
      if (!element.properties.some(isIndexList)) fail(source, 'expected the faces to have a list "vertex_indices"');
      faces = records;
    }
  }
  checkEnd(cursor);
  return {
    ...vertices ?? fail(source, 'expected an element "vertex" with the properties x, y and z'),
    cells: cellsOf("Polys", faces.offsets, faces.indices),
    cellData: Object.fromEntries(faces.columns),
  };
}

function holdsOnlyPoints({ properties }: Element): boolean {
  return properties.length === 3 &&
    properties.every(({ name, dtype, countType }, i) =>
      name === AXES[i] && dtype === properties[0].dtype && !countType
    );
}

function splitVertices(source: Source, columns: Map<string, StoredArray>): Pick<Mesh, "points" | "pointData"> {
  const axes = AXES.map((name) =>
    columns.get(name) ?? fail(source, `expected the vertices to have a property ${name}`)
  );
  const [count] = axes[0].shape;
  const dtype = axes.every(({ dtype }) => dtype === "float32") ? "float32" : "float64";
  const data = allocate(dtype, 3 * count);
  axes.forEach((column, axis) => {
    for (let i = 0; i < count; i++) data[3 * i + axis] = Number(column.data[i]);
  });
  const pointData = Object.fromEntries([...columns].filter(([name]) => !AXES.includes(name)));
  return { points: { dtype, shape: [count, 3], data }, pointData };
}

/** Data beyond what the header announces means that its counts are wrong. */
function checkEnd(cursor: Cursor): void {
  if (skipSpace(cursor) > 0) unexpected(cursor, "the file to end after the records in its header", word(cursor));
}
