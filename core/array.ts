/** Lengths of the axes, outermost first; `[]` is a scalar. */
export type Shape = readonly number[];

/** The element types of data on the host: values, indices or labels, and bytes. */
export type ArrayData = Float32Array | Int32Array | Uint8Array;

/** Numbers on the host, row-major. It is a plain object so that it crosses threads as it is. */
export interface NdArray<Data extends ArrayLike<number> = ArrayData> {
  /** The elements, with the last axis varying fastest. */
  readonly data: Data;
  /** The length of each axis. */
  readonly shape: Shape;
}

/** The number of elements of a shape. */
export function sizeOf(shape: Shape): number {
  return shape.reduce((size, length) => size * length, 1);
}

/** Whether two shapes have the same axes. */
export function sameShape(a: Shape, b: Shape): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

/** A shape as it appears in messages: `[2, 3]`. */
export function formatShape(shape: Shape): string {
  return `[${shape.join(", ")}]`;
}

/** How many elements one step along each axis skips. */
export function stridesOf(shape: Shape): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** Pairs data with a shape, checking that they agree. */
export function ndarray<Data extends ArrayLike<number>>(data: Data, shape: Shape = [data.length]): NdArray<Data> {
  if (sizeOf(shape) !== data.length) {
    throw new RangeError(`shape ${formatShape(shape)} needs ${sizeOf(shape)} values, found ${data.length}`);
  }
  return { data, shape };
}

/** Whether a value is an `NdArray`. */
export function isNdArray(value: unknown): value is NdArray {
  const { data, shape } = (value ?? {}) as Partial<NdArray>;
  return ArrayBuffer.isView(data) && Array.isArray(shape);
}
