import { sizeOf } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { expand } from "./movement.ts";

/** What a matrix product can do on the way. */
export interface ProductOptions {
  readonly transposeA?: boolean;
  readonly transposeB?: boolean;
  readonly scale?: number;
  /** Added to the scaled product, to whose shape it broadcasts. */
  readonly plus?: Value;
  /** Multiplies `plus`. */
  readonly plusScale?: number;
}

/** The matrix product of operands with equal leading axes. */
export function matmul(b: Builder, x: Value, y: Value, options: ProductOptions = {}): Value {
  const { transposeA = false, transposeB = false, scale = 1, plus, plusScale = 1 } = options;
  const shape = [...x.shape.slice(0, -2), x.shape.at(transposeA ? -1 : -2)!, y.shape.at(transposeB ? -2 : -1)!];
  const attributes = { transA: Number(transposeA), transB: Number(transposeB), alpha: { float: scale } };
  if (shape.length === 2) {
    return b.op("Gemm", plus ? [x, y, plus] : [x, y], shape, { ...attributes, beta: { float: plusScale } });
  }
  const product = b.op("com.microsoft.FusedMatMul", [x, y], shape, attributes);
  return plus ? b.map("Add", [product, plusScale === 1 ? plus : b.map("Mul", [plus, plusScale])]) : product;
}

/** The sum over ascending `axes`, which stay with length 1. */
export function sum(b: Builder, x: Value, axes: readonly number[]): Value {
  const shape = x.shape.map((length, axis) => axes.includes(axis) ? 1 : length);
  const width = sizeOf(shape);
  const isLeading = x.shape.slice(0, axes.at(-1)).every((length, axis) => length === 1 || axes.includes(axis));
  if (!isLeading || width === 1) return b.op("ReduceSum", [x, b.integers(axes)], shape);
  // ReduceSum walks down each column of a narrow matrix; a product with ones reads it row by row.
  const rows = sizeOf(x.shape) / width;
  return b.reshape(matmul(b, expand(b, b.scalar(1), [1, rows]), b.reshape(x, [rows, width])), shape);
}
