import { formatShape, type NdArray, sizeOf } from "../../../core/mod.ts";
import { bytesOf, isCount, isShape, viewOf, widthOf } from "../io/elements.ts";
import { checkRange, fail, type Layout, quote, readPacked, readRange, type Source, withSource } from "../io/source.ts";
import { type DType, type StoredArray, toStored } from "../stored_array.ts";

const CODES: Readonly<Record<DType, string>> = {
  bool: "BOOL",
  uint8: "U8",
  int8: "I8",
  uint16: "U16",
  int16: "I16",
  uint32: "U32",
  int32: "I32",
  uint64: "U64",
  int64: "I64",
  float16: "F16",
  bfloat16: "BF16",
  float32: "F32",
  float64: "F64",
};

const METADATA = "__metadata__";
/** The limit that the format sets. */
const LONGEST_HEADER = 100_000_000;

interface Entry extends Layout {
  readonly name: string;
  readonly begin: number;
  readonly end: number;
}

/** Reads a `.safetensors` file. Every tensor gets memory of its own. */
export function readSafetensors(
  path: string,
): Promise<{ tensors: Record<string, StoredArray>; metadata: Record<string, string> }> {
  return withSource(path, (source) => {
    const { tensors, metadata } = parseSafetensors(source);
    return { tensors: Object.fromEntries([...tensors].map(([name, read]) => [name, read()])), metadata };
  });
}

/** The header of a `.safetensors` file, with a function that reads each tensor. */
export function parseSafetensors(
  source: Source,
): { tensors: Map<string, () => StoredArray>; metadata: Record<string, string> } {
  const length = Number(viewOf(readRange(source, 0, 8, "the header's length")).getBigUint64(0, true));
  if (length > LONGEST_HEADER) fail(source, `not a safetensors file: it announces a header of ${length} bytes`);
  const { [METADATA]: metadata, ...described } = parseHeader(source, readRange(source, 8, length, "the header"));
  const entries = Object.entries(described).map(([name, value]) => parseEntry(source, name, value));
  checkPlaces(source, entries, 8 + length);
  const read = (entry: Entry) => readPacked(source, 8 + length + entry.begin, entry, quote(entry.name));
  return {
    tensors: new Map(entries.map((entry) => [entry.name, () => read(entry)])),
    metadata: parseMetadata(source, metadata ?? {}),
  };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function parseHeader(source: Source, bytes: Uint8Array): Record<string, unknown> {
  try {
    const header: unknown = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    if (isRecord(header)) return header;
  } catch { /* Reported below. */ }
  fail(source, "damaged header: expected a JSON object after the first 8 bytes");
}

function parseMetadata(source: Source, metadata: unknown): Record<string, string> {
  if (isRecord(metadata) && Object.values(metadata).every((value) => typeof value === "string")) {
    return metadata as Record<string, string>;
  }
  fail(source, `damaged header: expected ${METADATA} to map names to text`);
}

function parseEntry(source: Source, name: string, value: unknown): Entry {
  const { dtype: code, shape, data_offsets: range } = isRecord(value) ? value : {} as Record<string, unknown>;
  const [begin, end] = Array.isArray(range) ? range : [];
  if (typeof code !== "string" || !isShape(shape) || !isCount(begin) || !isCount(end)) {
    fail(source, `damaged header: expected dtype, shape and data_offsets for ${quote(name)}`);
  }
  const dtype = (Object.keys(CODES) as DType[]).find((dtype) => CODES[dtype] === code);
  if (!dtype) fail(source, `the dtype ${quote(code)} of ${quote(name)} is not supported`);
  const length = sizeOf(shape) * widthOf(dtype);
  if (end - begin !== length) {
    fail(source, `expected ${length} bytes for ${quote(name)} (${dtype} ${formatShape(shape)}), found ${end - begin}`);
  }
  return { name, dtype, shape, littleEndian: true, begin, end };
}

/** Without overlaps, the tensors cannot take more memory than the file has bytes for. */
function checkPlaces(source: Source, entries: readonly Entry[], start: number): void {
  let previous: Entry | undefined;
  for (const entry of entries.toSorted((a, b) => a.begin - b.begin || a.end - b.end)) {
    checkRange(source, start + entry.begin, entry.end - entry.begin, quote(entry.name));
    if (previous && entry.begin < previous.end) {
      fail(source, `damaged header: the data of ${quote(previous.name)} and ${quote(entry.name)} overlap`);
    }
    previous = entry;
  }
}

/**
 * The pieces of a `.safetensors` file, in order; those after the first are views of the tensors' memory. The bytes do
 * not depend on the order of the keys, and every tensor is aligned for its type.
 */
export function encodeSafetensors(tensors: Record<string, NdArray>, metadata?: Record<string, string>): Uint8Array[] {
  if (Object.hasOwn(tensors, METADATA)) throw new RangeError(`a tensor cannot be named ${METADATA}`);
  const arrays = Object.keys(tensors).sort()
    .map((name) => ({ name, ...toStored(tensors[name]) }))
    .sort((a, b) => widthOf(b.dtype) - widthOf(a.dtype));
  let offset = 0;
  const header: [string, unknown][] = arrays.map(({ name, dtype, shape, data }) => [
    name,
    { dtype: CODES[dtype], shape, data_offsets: [offset, offset += data.byteLength] },
  ]);
  const notes = Object.entries(metadata ?? {}).sort(([a], [b]) => a < b ? -1 : 1);
  if (notes.length > 0) header.unshift([METADATA, Object.fromEntries(notes)]);
  const json = new TextEncoder().encode(JSON.stringify(Object.fromEntries(header)));
  const head = new Uint8Array(8 + Math.ceil(json.length / 8) * 8).fill(" ".charCodeAt(0));
  viewOf(head).setBigUint64(0, BigInt(head.length - 8), true);
  head.set(json, 8);
  return [head, ...arrays.map(({ data }) => bytesOf(data))];
}
