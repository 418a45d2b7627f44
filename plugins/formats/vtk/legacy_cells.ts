import { Growing } from "../io/growing.ts";
import { fail, type Source } from "../io/source.ts";
import { count, word } from "../io/text.ts";
import { type Cells, CellType } from "../meshes/mesh.ts";
import { accept, expectKeyword, type LegacyFile, readIndices } from "./legacy_values.ts";

/** Cells before their types are known. */
export type CellLists = Omit<Cells, "types">;

/** The cells after a keyword such as POLYGONS: two arrays since version 5, and lists led by their lengths before. */
export function readCellLists(file: LegacyFile, section: string): CellLists {
  const { cursor } = file;
  const [rows, length] = [count(cursor, section), count(cursor, section)];
  if (accept(cursor, "OFFSETS")) {
    const offsets = readIndices(file, word(cursor), rows, `the offsets of ${section}`);
    expectKeyword(cursor, "CONNECTIVITY");
    const connectivity = readIndices(file, word(cursor), length, `the connectivity of ${section}`);
    return { offsets: rows === 0 ? new Int32Array(1) : offsets, connectivity };
  }
  const lists = readIndices(file, "int", length, section);
  const disagree = () =>
    fail(cursor.source, `the ${length} numbers of ${section} do not make the expected ${rows} cells`);
  if (rows > length) disagree();
  const offsets = new Int32Array(rows + 1);
  for (let cell = 0; cell < rows; cell++) {
    const at = offsets[cell] + cell;
    const size = lists[at];
    if (!(size >= 0 && at + size < length)) disagree();
    lists.copyWithin(offsets[cell], at + 1, at + 1 + size);
    offsets[cell + 1] = offsets[cell] + size;
  }
  if (offsets[rows] + rows !== length) disagree();
  return { offsets, connectivity: lists.subarray(0, offsets[rows]) };
}

/** Legacy files list a polyhedron as its faces, each led by its length; a mesh lists its points, as XML files do. */
export function unfoldPolyhedra(source: Source, cells: Cells): Cells {
  if (!cells.types.includes(CellType.polyhedron) || cells.offsets.length !== cells.types.length + 1) return cells;
  const offsets = new Int32Array(cells.offsets.length);
  const connectivity = new Growing(Int32Array);
  cells.types.forEach((type, cell) => {
    const [start, end] = [cells.offsets[cell], cells.offsets[cell + 1]];
    if (start < 0 || end < start || end > cells.connectivity.length) fail(source, `cell ${cell} has damaged offsets`);
    const listed = cells.connectivity.subarray(start, end);
    const points = type === CellType.polyhedron ? pointsOfFaces(listed) : listed;
    for (const point of points ?? fail(source, `expected a list of faces for the polyhedron that is cell ${cell}`)) {
      connectivity.push(point);
    }
    offsets[cell + 1] = connectivity.length;
  });
  return { offsets, connectivity: connectivity.finish(), types: cells.types };
}

function pointsOfFaces(stream: Int32Array): Iterable<number> | undefined {
  const points = new Set<number>();
  let [faces, at] = [0, 1];
  for (; stream[at] >= 0; faces++, at += stream[at] + 1) {
    for (const point of stream.subarray(at + 1, at + 1 + stream[at])) points.add(point);
  }
  return faces === stream[0] && at === stream.length ? points : undefined;
}
