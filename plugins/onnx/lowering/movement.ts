// Operators that move elements, with the shapes of their results worked out.
import { sameShape, type Shape } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";

/** `x` broadcast to `shape`. */
export function expand(b: Builder, x: Value, shape: Shape): Value {
  return sameShape(x.shape, shape) ? x : b.op("Expand", [x, b.integers(shape)], shape);
}

/** `x` with axis `axes[i]` at position i. */
export function permute(b: Builder, x: Value, axes: readonly number[]): Value {
  const shape = axes.map((axis) => x.shape[axis]);
  const long = axes.filter((axis) => x.shape[axis] > 1);
  const keepsOrder = long.every((axis, position) => position === 0 || long[position - 1] < axis);
  return keepsOrder ? b.reshape(x, shape) : b.op("Transpose", [x], shape, { perm: axes });
}

/** `length` positions of one axis, from `start`. What lies within one part of a concat is taken from that part. */
export function slice(b: Builder, x: Value, axis: number, start: number, length: number): Value {
  if (length === x.shape[axis]) return x;
  const producer = b.producerOf(x);
  if (producer?.op === "Concat" && producer.attributes.axis === axis) {
    let offset = start;
    for (const part of producer.inputs) {
      if (offset >= 0 && offset + length <= part.shape[axis]) return slice(b, part, axis, offset, length);
      offset -= part.shape[axis];
    }
  }
  const range = [start, start + length, axis].map((value) => b.integers([value]));
  return b.op("Slice", [x, ...range], x.shape.with(axis, length));
}

/** `parts` joined along one axis. */
export function concat(b: Builder, parts: readonly Value[], axis: number): Value {
  if (parts.length === 1) return parts[0];
  const length = parts.reduce((sum, part) => sum + part.shape[axis], 0);
  return b.op("Concat", parts, parts[0].shape.with(axis, length), { axis });
}

/** `x` with zeros added at the end of one axis, up to `length`. */
export function padTo(b: Builder, x: Value, axis: number, length: number): Value {
  if (length === x.shape[axis]) return x;
  const zeros = b.constant(x.type, x.type === "float32" ? new Float32Array(1) : new Uint32Array(1), []);
  return concat(b, [x, expand(b, zeros, x.shape.with(axis, length - x.shape[axis]))], axis);
}
