import { Buffer } from "node:buffer";
import { stridesOf } from "../../../core/mod.ts";
import { Cursor } from "../io/cursor.ts";
import { bytesOf, gatherStrided, isShape, viewOf } from "../io/elements.ts";
import { fail, type Layout, quote, type Source, withSource } from "../io/source.ts";
import type { DType, StoredArray } from "../stored_array.ts";

/** NumPy's type codes, without the byte order. */
export const NPY_TYPES: ReadonlyMap<string, DType> = new Map([
  ["b1", "bool"],
  ["u1", "uint8"],
  ["i1", "int8"],
  ["u2", "uint16"],
  ["i2", "int16"],
  ["u4", "uint32"],
  ["i4", "int32"],
  ["u8", "uint64"],
  ["i8", "int64"],
  ["f2", "float16"],
  ["f4", "float32"],
  ["f8", "float64"],
]);

const OTHER_TYPES: Readonly<Record<string, string>> = {
  O: "pickled Python objects",
  c: "complex numbers",
  U: "text",
  S: "text",
  M: "dates",
  m: "durations",
};

const LONGEST_HEADER = 2 ** 16;
const TYPE_CODE = /["']descr["']\s*:\s*["']([<>|=]?)([^"']*)["']/;

/** Reads a NumPy `.npy` file of any version, byte order and axis order. */
export function readNpy(path: string): Promise<StoredArray> {
  return withSource(path, parseNpy);
}

/** The array of a `.npy` file. */
export function parseNpy(source: Source): StoredArray {
  const cursor = new Cursor(source);
  const header = parseHeader(source, headerText(cursor));
  const array = cursor.packed(header, "the array");
  return header.fortranOrder ? fromFortranOrder(array) : array;
}

/** Whether a `.npy` file holds strings. */
export function holdsText(source: Source): boolean {
  return /^[US]/.test(TYPE_CODE.exec(headerText(new Cursor(source)))?.[2] ?? "");
}

/** An array that was stored with its first axis running fastest, row-major. */
export function fromFortranOrder(array: StoredArray): StoredArray {
  if (array.shape.length < 2) return array;
  return { ...array, data: gatherStrided(array.data, array.shape, stridesOf(array.shape.toReversed()).reverse()) };
}

/** The pieces of a `.npy` file. */
export function encodeNpy({ dtype, shape, data }: StoredArray): Uint8Array[] {
  const [code] = [...NPY_TYPES].find(([, type]) => type === dtype)!;
  const text = `{'descr': '<${code}', 'fortran_order': False, 'shape': (${shape.map((n) => `${n},`).join(" ")})}`;
  // The data start at a multiple of 64 bytes.
  const head = Buffer.alloc(Math.ceil((11 + text.length) / 64) * 64, " ");
  head.write(`\x93NUMPY\x01\0\0\0${text}`, "latin1");
  head.writeUint16LE(head.length - 10, 8);
  head.write("\n", head.length - 1);
  return [head, bytesOf(data)];
}

function headerText(cursor: Cursor): string {
  if (!cursor.startsWith("\x93NUMPY")) fail(cursor.source, 'not an NPY file: expected it to begin with "\\x93NUMPY"');
  const version = cursor.take(8, "the version")[6];
  if (version < 1 || version > 3) fail(cursor.source, `NPY version ${version} is not supported, only 1 to 3`);
  const field = viewOf(cursor.take(version === 1 ? 2 : 4, "the header's length"));
  const length = version === 1 ? field.getUint16(0, true) : field.getUint32(0, true);
  if (length > LONGEST_HEADER) fail(cursor.source, `a header of ${length} bytes is over the limit of 64 KiB`);
  return new TextDecoder().decode(cursor.take(length, "the header"));
}

function parseHeader(source: Source, header: string): Layout & { fortranOrder: boolean } {
  if (/["']descr["']\s*:\s*\[/.test(header)) {
    fail(source, "structured arrays are not supported. Save each field as an array of its own.");
  }
  const type = TYPE_CODE.exec(header);
  const order = /["']fortran_order["']\s*:\s*(True|False)/.exec(header);
  const axes = /["']shape["']\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  const shape = axes?.match(/\d+/g)?.map(Number) ?? [];
  if (!type || !order || axes === undefined || !isShape(shape)) {
    fail(source, `damaged header: expected descr, fortran_order and shape, found ${quote(header.trim())}`);
  }
  const dtype = NPY_TYPES.get(type[2]);
  if (!dtype) {
    const meaning = OTHER_TYPES[type[2][0]];
    fail(source, `the dtype ${quote(type[2])}${meaning ? ` (${meaning})` : ""} is not supported. Save real numbers.`);
  }
  return { dtype, shape, littleEndian: type[1] !== ">", fortranOrder: order[1] === "True" };
}
