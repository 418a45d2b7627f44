// The values that follow a header line of a legacy VTK file, as text or as big-endian bytes.
import type { Cursor } from "../io/cursor.ts";
import { unpackBits, widthOf } from "../io/elements.ts";
import { narrowInto } from "../io/indices.ts";
import { quote } from "../io/source.ts";
import { numbers, skipLine, skipSpace, unexpected, word } from "../io/text.ts";
import type { DType, StoredArray } from "../stored_array.ts";

/** A legacy file being read. */
export interface LegacyFile {
  readonly cursor: Cursor;
  readonly binary: boolean;
}

const TYPES = new Map<string, DType>([
  ["bit", "bool"],
  ["char", "int8"],
  ["signed_char", "int8"],
  ["unsigned_char", "uint8"],
  ["short", "int16"],
  ["unsigned_short", "uint16"],
  ["int", "int32"],
  ["unsigned_int", "uint32"],
  ["long", "int64"],
  ["unsigned_long", "uint64"],
  ["float", "float32"],
  ["double", "float64"],
  // VTK writes its ids as 32 bits, whatever their width in memory.
  ["vtkidtype", "int32"],
  ...(["int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"] as const)
    .map((dtype): [string, DType] => [`vtktype${dtype}`, dtype]),
]);

const BATCH = 2 ** 15;

/** The next word in capitals. */
export function keyword(cursor: Cursor): string {
  return word(cursor).toUpperCase();
}

/** Consumes the next word if it is this keyword. */
export function accept(cursor: Cursor, expected: string): boolean {
  const start = cursor.position;
  if (keyword(cursor) === expected) return true;
  cursor.seek(start);
  return false;
}

/** Consumes a keyword that must come next. */
export function expectKeyword(cursor: Cursor, expected: string): void {
  if (!accept(cursor, expected)) unexpected(cursor, expected, word(cursor));
}

/** Binary data start right after the line feed of their header, and may begin with bytes that look like white space. */
function endHeader({ cursor, binary }: LegacyFile): void {
  if (binary) cursor.line();
}

function dtypeOf(cursor: Cursor, type: string, what: string): DType {
  if (type === "") unexpected(cursor, `the type of ${what}`, type);
  return TYPES.get(type.toLowerCase()) ?? cursor.fail(`the type ${quote(type)} of ${what} is not supported`);
}

/** An array of numbers, and the notes that may follow it. */
export function readValues(file: LegacyFile, type: string, rows: number, width: number, what: string): StoredArray {
  const { cursor, binary } = file;
  const dtype = dtypeOf(cursor, type, what);
  const shape = width === 1 ? [rows] : [rows, width];
  const length = rows * width;
  endHeader(file);
  let data;
  if (!binary) data = numbers(cursor, dtype, length, what);
  else if (dtype === "bool") data = unpackBits(cursor.take(Math.ceil(length / 8), what), length);
  else data = cursor.packed({ dtype, shape, littleEndian: false }, what).data;
  skipMetadata(cursor, width);
  return { dtype, shape, data };
}

/** Indices of any integer type, narrowed a batch at a time. */
export function readIndices(file: LegacyFile, type: string, length: number, what: string): Int32Array {
  const { cursor, binary } = file;
  if (!binary) return readValues(file, "int", length, 1, what).data as Int32Array;
  const dtype = dtypeOf(cursor, type, what);
  endHeader(file);
  cursor.expect(length * widthOf(dtype), `${what} (${length} values)`);
  const indices = new Int32Array(length);
  for (let first = 0; first < length; first += BATCH) {
    const batch = indices.subarray(first, first + BATCH);
    const { data } = cursor.packed({ dtype, shape: [batch.length], littleEndian: false }, what);
    narrowInto(batch, dtype, data, cursor.source, what);
  }
  skipMetadata(cursor, 1);
  return indices;
}

/** Like `readValues`, but steps over an array of strings and returns nothing for it. */
export function readNumeric(
  file: LegacyFile,
  type: string,
  rows: number,
  width: number,
  what: string,
): StoredArray | undefined {
  if (!/^((utf8_)?string|variant)$/i.test(type)) return readValues(file, type, rows, width, what);
  const { cursor } = file;
  cursor.line();
  for (let left = rows * width; left > 0; left--) {
    cursor.expect(1, what);
    if (file.binary && type.toLowerCase() !== "variant") skipBinaryString(cursor, what);
    else {
      skipLine(cursor);
      cursor.line();
    }
  }
  skipMetadata(cursor, width);
}

/** The two highest bits say whether the length takes 8, 4, 2 or 1 bytes. */
function skipBinaryString(cursor: Cursor, what: string): void {
  const [first, ...rest] = cursor.take(8 >> (cursor.peek() >> 6), what);
  const length = rest.reduce((length, byte) => length * 256 + byte, first & 0x3f);
  cursor.expect(length, what);
  cursor.seek(cursor.position + length);
}

/** A METADATA block runs to an empty line, except that unnamed components are empty lines too. */
function skipMetadata(cursor: Cursor, width: number): void {
  skipSpace(cursor);
  if (!accept(cursor, "METADATA")) return;
  cursor.line();
  for (let line; (line = cursor.line()?.trim());) {
    if (line.toUpperCase() !== "COMPONENT_NAMES") continue;
    for (let left = width; left > 0 && cursor.remaining > 0; left--) cursor.line();
  }
}
