// From the bytes of a file to typed arrays. Every platform of Deno and Bun is little-endian.
import { Buffer } from "node:buffer";
import { type Shape, sizeOf } from "../../../core/mod.ts";
import type { DType, StoredData } from "../stored_array.ts";

interface ArrayType {
  new (length: number): StoredData;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): StoredData;
  readonly BYTES_PER_ELEMENT: number;
}

const ARRAY_TYPES: Readonly<Record<DType, ArrayType>> = {
  bool: Uint8Array,
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  uint64: BigUint64Array,
  int64: BigInt64Array,
  float16: Float32Array,
  bfloat16: Float32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** The most axes that an array may have, as in NumPy. */
const MAX_RANK = 64;

/** No deflate stream unpacks to more than this many times its length. */
export const DEFLATE_RATIO = 1032;

/** Whether a value from a header can be a length or an offset. */
export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

/** Whether a value from a header can be a shape. */
export function isShape(value: unknown): value is Shape {
  return Array.isArray(value) && value.length <= MAX_RANK && value.every(isCount) && isCount(sizeOf(value));
}

/** The bytes that one element takes in a file. */
export function widthOf(dtype: DType): number {
  return dtype === "float16" || dtype === "bfloat16" ? 2 : ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
}

/** Zeros in the typed array that fits `dtype`. */
export function allocate(dtype: DType, length: number): StoredData {
  return new ARRAY_TYPES[dtype](length);
}

/** The memory of a typed array, not copied. */
export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** A `DataView` of the same memory. */
export function viewOf({ buffer, byteOffset, byteLength }: ArrayBufferView): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** Reverses the bytes of each element in place. */
export function swapBytes({ buffer, byteOffset, length }: Uint8Array, width: number): void {
  if (width > 1) Buffer.from(buffer, byteOffset, length)[`swap${width * 8}` as "swap16" | "swap32" | "swap64"]();
}

/** Takes over `bytes`, which must be aligned for `dtype`, as elements. */
export function decode(bytes: Uint8Array, dtype: DType, littleEndian: boolean): StoredData {
  const width = widthOf(dtype);
  const length = bytes.length / width;
  if (!littleEndian) swapBytes(bytes, width);
  if (dtype === "float16") return new Float32Array(new Float16Array(bytes.buffer, bytes.byteOffset, length));
  if (dtype === "bfloat16") return widenBfloat16(new Uint16Array(bytes.buffer, bytes.byteOffset, length));
  return new ARRAY_TYPES[dtype](bytes.buffer, bytes.byteOffset, length);
}

function widenBfloat16(halves: Uint16Array): Float32Array {
  const bits = new Uint32Array(halves.length);
  for (let i = 0; i < halves.length; i++) bits[i] = halves[i] << 16;
  return new Float32Array(bits.buffer);
}

/** One byte for each of `length` bits, which are packed highest first. */
export function unpackBits(packed: Uint8Array, length: number): Uint8Array {
  return new Uint8Array(length).map((_, i) => (packed[i >>> 3] >> (7 - (i & 7))) & 1);
}

/** A row-major copy of the view of `data` that has these strides, counted in elements. */
export function gatherStrided(data: StoredData, shape: Shape, strides: readonly number[]): StoredData {
  const result = new (data.constructor as ArrayType)(sizeOf(shape));
  const index = shape.map(() => 0);
  for (let to = 0, from = 0; to < result.length; to++) {
    result[to] = data[from];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      from += strides[axis];
      if (++index[axis] < shape[axis]) break;
      from -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return result;
}
