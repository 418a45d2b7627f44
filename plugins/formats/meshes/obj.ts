import type { Cursor } from "../io/cursor.ts";
import { Growing } from "../io/growing.ts";
import { fail, type Source } from "../io/source.ts";
import { atLineEnd, number, skipLine, skipSpace, textCursor, unexpected, word } from "../io/text.ts";
import { cellsOf, joinCells, type Mesh, type PolyGroup } from "./mesh.ts";

const HASH = 35;

/** The records that list points. */
const ELEMENTS: readonly { keyword: string; group: PolyGroup; fewest: number }[] = [
  { keyword: "p", group: "Verts", fewest: 1 },
  { keyword: "l", group: "Lines", fewest: 2 },
  { keyword: "f", group: "Polys", fewest: 3 },
];

/** A Wavefront OBJ file's vertices, faces, lines and points. Normals, textures, groups and materials are left out. */
export function parseMesh(source: Source): Mesh {
  const cursor = textCursor(source);
  const points = new Growing(Float64Array);
  const runs = ELEMENTS.map((kind) => ({ ...kind, ends: new Growing(Int32Array), indices: new Growing(Int32Array) }));
  const runOf = new Map(runs.map((run) => [run.keyword, run]));
  for (const { ends } of runs) ends.push(0);
  for (let keyword; (keyword = word(cursor)) !== ""; skipLine(cursor)) {
    const run = runOf.get(keyword);
    if (keyword === "v") {
      for (let axis = 0; axis < 3; axis++) {
        if (atRecordEnd(cursor)) cursor.fail(`expected 3 coordinates for a vertex, found ${axis}`);
        points.push(number(cursor, "a vertex"));
      }
    } else if (run) {
      let count = 0;
      for (; !atRecordEnd(cursor); count++) run.indices.push(pointIndex(cursor, points.length / 3));
      if (count < run.fewest) {
        cursor.fail(`expected at least ${run.fewest} vertices after "${keyword}", found ${count}`);
      }
      run.ends.push(run.indices.length);
    } else if (keyword === "surf" || keyword === "curv") {
      cursor.fail("free-form curves and surfaces are not supported. Export the model as polygons.");
    }
  }
  if (points.length === 0) fail(source, 'expected an OBJ file, with lines such as "v 0 0 0", but found no vertex');
  return {
    points: { dtype: "float64", shape: [points.length / 3, 3], data: points.finish() },
    cells: joinCells(runs.map(({ group, ends, indices }) => cellsOf(group, ends.finish(), indices.finish()))),
    pointData: {},
    cellData: {},
  };
}

/** A record stops at a comment or at the end of a line that no backslash continues. */
function atRecordEnd(cursor: Cursor): boolean {
  while (!atLineEnd(cursor)) {
    if (!cursor.startsWith("\\")) return cursor.peek() === HASH;
    skipLine(cursor);
    skipSpace(cursor);
  }
  return true;
}

/** `v`, `v/vt` or `v/vt/vn`, counted from 1 or, if negative, back from the latest vertex. */
function pointIndex(cursor: Cursor, pointCount: number): number {
  const text = word(cursor);
  const index = /^[+-]?\d+(\/|#|$)/.test(text) ? parseInt(text) : 0;
  if (index === 0 || index < -pointCount || index >= 2 ** 31) {
    unexpected(cursor, `a vertex number from 1 to ${pointCount}`, text);
  }
  return index < 0 ? pointCount + index : index - 1;
}
