import { Cursor } from "../io/cursor.ts";
import { viewOf } from "../io/elements.ts";
import { Growing } from "../io/growing.ts";
import { readRange, type Source } from "../io/source.ts";
import { number, skipLine, textCursor, unexpected, word } from "../io/text.ts";
import { cellsOf, type Mesh } from "./mesh.ts";

const HEADER_BYTES = 84;
const FACET_BYTES = 50;

/** An STL file's triangles. Corners at the same place become one point, numbered in the order of first use. */
export function parseMesh(source: Source): Mesh {
  const corners = isText(source) ? textCorners(textCursor(source)) : binaryCorners(new Cursor(source));
  const { points, connectivity } = mergeCorners(corners);
  const offsets = new Int32Array(connectivity.length / 3 + 1).map((_, i) => 3 * i);
  return {
    points: { dtype: "float32", shape: [points.length / 3, 3], data: points },
    cells: cellsOf("Polys", offsets, connectivity),
    pointData: {},
    cellData: {},
  };
}

/** Binary files may begin with "solid" too, but their size fits their count, or they hold bytes that text does not. */
function isText(source: Source): boolean {
  const head = readRange(source, 0, Math.min(source.size, 1024), "the header");
  const count = head.length < HEADER_BYTES ? NaN : viewOf(head).getUint32(80, true);
  if (source.size === HEADER_BYTES + count * FACET_BYTES) return false;
  const isUtf16 = head.subarray(0, 6).includes(0) && /^\W*s.o.l.i.d/is.test(String.fromCharCode(...head));
  return isUtf16 || !head.includes(0);
}

function binaryCorners(cursor: Cursor): Float32Array {
  const count = viewOf(cursor.take(HEADER_BYTES, "the header of a binary STL file")).getUint32(80, true);
  cursor.expect(count * FACET_BYTES, `${count} triangles`);
  const corners = new Float32Array(9 * count);
  for (let facet = 0; facet < count; facet++) {
    const at = cursor.advance(FACET_BYTES, "a triangle");
    for (let i = 0; i < 9; i++) corners[9 * facet + i] = cursor.view.getFloat32(at + 12 + 4 * i, true);
  }
  if (cursor.remaining >= FACET_BYTES && cursor.remaining % FACET_BYTES === 0) {
    cursor.fail(`expected ${count} triangles, as the header says, found ${count + cursor.remaining / FACET_BYTES}`);
  }
  return corners;
}

function textCorners(cursor: Cursor): Float32Array {
  const corners = new Growing(Float32Array);
  const next = () => word(cursor).toLowerCase();
  const expect = (keyword: string, found = next()) => found === keyword || unexpected(cursor, `"${keyword}"`, found);
  let keyword = next();
  do {
    expect("solid", keyword);
    skipLine(cursor);
    while ((keyword = next()) === "facet") {
      // The normal is not read: exporters fill it with zeros or spell NaN in their own ways.
      for (let left = 4; (keyword = next()) !== "outer" && left > 0;) left--;
      expect("outer", keyword);
      expect("loop");
      for (let i = 0; i < 9; i++) {
        if (i % 3 === 0) expect("vertex");
        corners.push(number(cursor, "a vertex"));
      }
      expect("endloop");
      expect("endfacet");
    }
    if (!keyword.startsWith("endsolid")) unexpected(cursor, '"facet" or "endsolid"', keyword);
    skipLine(cursor);
  } while ((keyword = next()) !== "");
  return corners.finish();
}

/** Moves the distinct points to the front of `corners`, finding equal ones in a hash table of their bits. */
function mergeCorners(corners: Float32Array): { points: Float32Array; connectivity: Int32Array } {
  // Adding 0 turns -0 into 0.
  for (let i = 0; i < corners.length; i++) corners[i] += 0;
  const bits = new Int32Array(corners.buffer, corners.byteOffset, corners.length);
  const connectivity = new Int32Array(corners.length / 3);
  const table = new Int32Array(2 ** Math.ceil(Math.log2(1.5 * connectivity.length + 2))).fill(-1);
  const mix = (hash: number) => Math.imul(hash ^ (hash >>> 15), 0x9e3779b1);
  let count = 0;
  for (let corner = 0; corner < connectivity.length; corner++) {
    const x = bits[3 * corner], y = bits[3 * corner + 1], z = bits[3 * corner + 2];
    let slot = mix(mix(mix(x) + y) + z) >>> Math.clz32(table.length - 1);
    for (; table[slot] >= 0; slot = (slot + 1) % table.length) {
      const at = 3 * table[slot];
      if (bits[at] === x && bits[at + 1] === y && bits[at + 2] === z) break;
    }
    if (table[slot] < 0) {
      bits.copyWithin(3 * count, 3 * corner, 3 * corner + 3);
      table[slot] = count++;
    }
    connectivity[corner] = table[slot];
  }
  return { points: corners.slice(0, 3 * count), connectivity };
}
