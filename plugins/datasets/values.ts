import { EddyError, formatShape, isNdArray, type NdArray, sameShape, sizeOf } from "../../core/mod.ts";

/**
 * The value of a property as an array. Numbers, booleans and nested lists of them become float32; typed arrays keep
 * their type if a batch can hold it. `name` is for the error.
 */
export function toArray(value: unknown, name: string): NdArray {
  if (isNdArray(value)) {
    const { data, shape } = value;
    if (sizeOf(shape) !== data.length) {
      throw new EddyError(`${name} has ${data.length} values, which do not fit its shape ${formatShape(shape)}`);
    }
    if (data instanceof Float32Array || data instanceof Int32Array || data instanceof Uint8Array) return value;
    const floats = (data as unknown) instanceof Float64Array;
    return { data: floats ? new Float32Array(data) : Int32Array.from(data, Number), shape };
  }
  if (typeof value === "number" || typeof value === "boolean") return { data: Float32Array.of(+value), shape: [] };
  if (ArrayBuffer.isView(value) && "length" in value) return toArray({ data: value, shape: [value.length] }, name);
  if (!Array.isArray(value)) {
    const found = typeof value === "string" ? "text" : value === null ? "null" : typeof value;
    throw new EddyError(`${name} must be a number or an array of numbers, found ${found}`);
  }
  if (value.every((item) => typeof item === "number")) return { data: new Float32Array(value), shape: [value.length] };
  const rows = value.map((row) => toArray(row, name));
  const [{ shape, data: { length } }] = rows;
  if (!rows.every((row) => sameShape(row.shape, shape))) throw new EddyError(`${name} has rows of unequal length`);
  const data = new Float32Array(rows.length * length);
  rows.forEach((row, at) => data.set(row.data, at * length));
  return { data, shape: [rows.length, ...shape] };
}

/** Like `toArray`, but always float32. */
export function toFloats(value: unknown, name: string): NdArray<Float32Array> {
  const { data, shape } = toArray(value, name);
  return { data: data instanceof Float32Array ? data : new Float32Array(data), shape };
}
