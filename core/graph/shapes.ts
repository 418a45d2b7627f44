import { formatShape, type Shape, sizeOf } from "../array.ts";
import { ShapeError } from "./tracing.ts";

/** The position of `axis`, which counts from the end when negative. */
export function axisIn(op: string, shape: Shape, axis: number): number {
  if (!Number.isInteger(axis) || axis < -shape.length || axis >= shape.length) {
    throw new ShapeError(`${op}: shape ${formatShape(shape)} has no axis ${axis}`);
  }
  return axis < 0 ? axis + shape.length : axis;
}

/** `shape` with leading axes of length 1 added up to `rank`. */
export function padRank(shape: Shape, rank: number): Shape {
  return [...Array<number>(Math.max(0, rank - shape.length)).fill(1), ...shape];
}

/** The shape that all of `shapes` broadcast to, if there is one. */
export function commonShape(shapes: readonly Shape[]): Shape | undefined {
  const rank = Math.max(...shapes.map((shape) => shape.length));
  const padded = shapes.map((shape) => padRank(shape, rank));
  const common = padded[0].map((_, axis) => Math.max(...padded.map((shape) => shape[axis])));
  const fits = padded.every((shape) => shape.every((length, axis) => length === 1 || length === common[axis]));
  return fits ? common : undefined;
}

/** Like `commonShape`, but an error where there is none. */
export function broadcastShapes(op: string, shapes: readonly Shape[]): Shape {
  const common = commonShape(shapes);
  if (!common) throw new ShapeError(`${op}: shapes ${shapes.map(formatShape).join(" and ")} do not broadcast`);
  return common;
}

/** `wanted` with its -1, if it has one, replaced so that it holds the elements of `shape`. */
export function completeShape(shape: Shape, wanted: Shape): Shape {
  const rest = sizeOf(shape) / sizeOf(wanted.filter((length) => length !== -1));
  const complete = wanted.includes(-1) ? wanted.with(wanted.indexOf(-1), rest) : wanted;
  if (sizeOf(complete) !== sizeOf(shape) || !complete.every((length) => Number.isInteger(length) && length > 0)) {
    throw new ShapeError(`reshape: cannot turn ${formatShape(shape)} into ${formatShape(wanted)}`);
  }
  return complete;
}
