import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { expand } from "./movement.ts";
import { sum } from "./products.ts";

/** Layer normalization of the last axis, with an optional weight and bias, and 1 / √(variance + epsilon). */
export function layerNorm(
  b: Builder,
  x: Value,
  epsilon: number,
  affine: readonly Value[] = [],
): { result: Value; inverseDeviation: Value } {
  const row = x.shape.slice(-1);
  const factors = affine.length > 0 ? affine.map((value) => b.reshape(value, row)) : [expand(b, b.scalar(1), row)];
  const statistic = { type: x.type, shape: x.shape.with(-1, 1) };
  const [result, , inverseDeviation] = b.call("LayerNormalization", [x, ...factors], [x, statistic, statistic], {
    epsilon: { float: epsilon },
  });
  return { result, inverseDeviation };
}

/** The `standardizeGrad` op. */
export function standardizeGradient(b: Builder, x: Value, g: Value, epsilon: number): Value {
  const { result: y, inverseDeviation } = layerNorm(b, x, epsilon);
  const mean = (rows: Value) => b.map("Div", [sum(b, rows, [x.shape.length - 1]), x.shape.at(-1)!]);
  const along = b.map("Mul", [y, mean(b.map("Mul", [g, y]))]);
  return b.map("Mul", [b.map("Sub", [b.map("Sub", [g, mean(g)]), along]), inverseDeviation]);
}
