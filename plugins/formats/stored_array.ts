import { EddyError, isNdArray, type NdArray, ndarray, type Shape } from "../../core/mod.ts";

/** An element type as a file has it, by its NumPy or PyTorch name. */
export type DType =
  | "bool"
  | "uint8"
  | "int8"
  | "uint16"
  | "int16"
  | "uint32"
  | "int32"
  | "uint64"
  | "int64"
  | "float16"
  | "bfloat16"
  | "float32"
  | "float64";

/** The typed array that fits a `DType`. Booleans are bytes, and 16-bit floats are widened to `Float32Array`. */
export type StoredData =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | BigUint64Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

/** An array with the element type that its file gave it: row-major, in the machine's byte order. */
export interface StoredArray {
  /** The type of its elements in the file. */
  readonly dtype: DType;
  /** The length of each axis. */
  readonly shape: Shape;
  /** The elements, with the last axis varying fastest. */
  readonly data: StoredData;
}

/** Whether a value, such as one from `readTorch`, is a `StoredArray`. */
export function isStoredArray(value: unknown): value is StoredArray {
  return isNdArray(value) && "dtype" in value;
}

/** Whether the elements are `bigint`s. */
export function isBig(data: StoredData): data is BigInt64Array | BigUint64Array {
  return data instanceof BigInt64Array || data instanceof BigUint64Array;
}

/** The values as float32. An array that already holds them so is not copied. */
export function asFloat32({ data, shape }: StoredArray): NdArray<Float32Array> {
  if (data instanceof Float32Array) return { data, shape };
  if (!isBig(data)) return { data: new Float32Array(data), shape };
  const values = new Float32Array(data.length);
  for (let i = 0; i < data.length; i++) values[i] = Number(data[i]);
  return { data: values, shape };
}

/** The values as int32. Throws if one is fractional or out of range. */
export function asInt32({ data, shape }: StoredArray): NdArray<Int32Array> {
  if (data instanceof Int32Array) return { data, shape };
  const values = new Int32Array(data.length);
  for (let i = 0; i < data.length; i++) {
    const value = Number(data[i]);
    values[i] = value;
    if (values[i] !== value) throw new EddyError(`the value ${data[i]} at position ${i} is not a 32-bit integer`);
  }
  return { data: values, shape };
}

/** What a writer stores for an array, after checking its shape. 16-bit floats are held, and so written, as float32. */
export function toStored(array: NdArray | StoredArray): StoredArray {
  const { data, shape } = array;
  ndarray({ length: data.length }, shape);
  if (data instanceof Float32Array) return { dtype: "float32", shape, data };
  return { dtype: "dtype" in array ? array.dtype : data instanceof Int32Array ? "int32" : "uint8", shape, data };
}
