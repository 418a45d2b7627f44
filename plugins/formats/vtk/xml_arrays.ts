// The values of DataArray elements, read straight into the memory that they stay in.
import { Cursor } from "../io/cursor.ts";
import { bytesOf, decode, isCount, swapBytes, unpackBits, widthOf } from "../io/elements.ts";
import { narrowInto } from "../io/indices.ts";
import { fail, quote, type Source } from "../io/source.ts";
import { numberInto, skipSpace, unexpected, word } from "../io/text.ts";
import type { DType, StoredData } from "../stored_array.ts";
import { CODECS } from "./codecs.ts";
import { type ByteStream, openBytes, type Packing, type Place } from "./xml_bytes.ts";
import type { XmlElement } from "./xml_tree.ts";

/** The names of the element types. */
export const XML_TYPES: ReadonlyMap<string, DType> = new Map([
  ...["Int8", "UInt8", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64", "Float32", "Float64"]
    .map((name): [string, DType] => [name, name.toLowerCase() as DType]),
  ["Bit", "bool"],
]);

/** An XML file being read. */
export interface XmlFile extends Packing {
  readonly source: Source;
  readonly appended?: XmlElement;
}

/** An array whose length has been checked against the file, and which is yet to be read. */
export interface OpenArray {
  readonly dtype: DType;
  /** The target is of the array's own type, or an `Int32Array` for indices. */
  readInto(target: StoredData): Promise<void>;
}

const BATCH = 2 ** 15;

/** Takes note of how the file stores its arrays. */
export function describeFile(source: Source, root: XmlElement): XmlFile {
  const choice = (attribute: string, known: string[]) => {
    const value = root.attributes.get(attribute);
    if (!value || known.includes(value)) return value;
    fail(source, `the ${attribute} ${quote(value)} is not supported, only ${known.join(", ")}`);
  };
  return {
    source,
    littleEndian: choice("byte_order", ["LittleEndian", "BigEndian"]) !== "BigEndian",
    headerType: choice("header_type", ["UInt32", "UInt64"]) === "UInt64" ? "uint64" : "uint32",
    codec: CODECS.get(choice("compressor", [...CODECS.keys()]) ?? ""),
    appended: root.children.find(({ name }) => name === "AppendedData"),
  };
}

/** An attribute that holds a count. */
export function countOf({ source }: XmlFile, element: XmlElement, attribute: string, otherwise?: number): number {
  const text = element.attributes.get(attribute)?.trim();
  const value = text ? Number(text) : otherwise;
  if (isCount(value)) return value;
  fail(source, `expected a count as the ${attribute} of <${element.name}>, found ${text ? quote(text) : "none"}`);
}

/** Opens an array that must have `length` values. */
export function openArray(file: XmlFile, element: XmlElement, length: number, what: string): OpenArray {
  const { source } = file;
  const type = element.attributes.get("type") ?? "";
  const dtype = XML_TYPES.get(type) ?? fail(source, `the type ${quote(type)} of ${what} is not supported`);
  if (length === 0 && element.attributes.get("format") !== "ascii") return { dtype, readInto: async () => {} };
  const place = placeOf(file, element, what);
  if (element.attributes.get("format") === "ascii") {
    const room = place.end - place.start;
    if (2 * length - 1 > room) fail(source, `expected ${length} numbers for ${what}, found only ${room} bytes of text`);
    return { dtype, readInto: (target) => Promise.resolve(readText(place, target)) };
  }
  const expected = dtype === "bool" ? Math.ceil(length / 8) : length * widthOf(dtype);
  const { size } = openBytes(place, file);
  if (size !== expected) fail(source, `expected ${expected} bytes for ${what} (${length} × ${type}), found ${size}`);
  // It is opened anew so that the arrays of many pieces do not each hold a window of the file meanwhile.
  return { dtype, readInto: (target) => readBinary(file, openBytes(place, file), dtype, target, what) };
}

function placeOf(file: XmlFile, element: XmlElement, what: string): Place {
  const { source, appended } = file;
  const format = element.attributes.get("format") ?? "";
  if (format === "ascii" || format === "binary") return { source, ...element.text, base64: true, what };
  if (format !== "appended") {
    fail(source, `the format ${quote(format)} of ${what} is not supported, only ascii, binary, appended`);
  }
  if (!appended) fail(source, `expected an <AppendedData> element that holds ${what}`);
  const encoding = appended.attributes.get("encoding") ?? "";
  if (encoding !== "raw" && encoding !== "base64") {
    fail(source, `the encoding ${quote(encoding)} of the appended data is not supported, only raw, base64`);
  }
  const start = appended.text.start + countOf(file, element, "offset");
  return { source, start, end: appended.text.end, base64: encoding === "base64", what };
}

function readText({ source, start, end, what }: Place, target: StoredData): void {
  const cursor = new Cursor(source, start);
  const described = `${what} (${target.length} in all)`;
  for (let i = 0; i < target.length; i++) numberInto(cursor, target, i, described);
  skipSpace(cursor);
  if (cursor.position < end) unexpected(cursor, `${what} to end after ${target.length} numbers`, word(cursor));
}

async function readBinary(file: XmlFile, stream: ByteStream, dtype: DType, target: StoredData, what: string) {
  const width = widthOf(dtype);
  if (dtype === "bool") {
    const packed = new Uint8Array(stream.size);
    await stream.fill(packed);
    (target as Uint8Array).set(unpackBits(packed, target.length));
  } else if (target instanceof Int32Array && dtype !== "int32") {
    const staging = new Uint8Array(Math.min(BATCH, target.length) * width);
    for (let first = 0; first < target.length; first += BATCH) {
      const batch = target.subarray(first, first + BATCH);
      const bytes = staging.subarray(0, batch.length * width);
      await stream.fill(bytes);
      narrowInto(batch, dtype, decode(bytes, dtype, file.littleEndian), file.source, what);
    }
  } else {
    await stream.fill(bytesOf(target));
    if (!file.littleEndian) swapBytes(bytesOf(target), width);
  }
}
