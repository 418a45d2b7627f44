import { formatShape, type Scope, ShapeError } from "../../core/mod.ts";
import { fillConstant } from "./fills.ts";
import type { Layer } from "./linear.ts";

/** Options of `layerNorm`. */
export interface LayerNormOptions {
  /** The length of the last axis. */
  readonly width: number;
  /** 1e-6 by default. */
  readonly epsilon?: number;
  /** True by default. */
  readonly bias?: boolean;
}

/** The `epsilon` of a norm that is given none. */
export const NORM_EPSILON = 1e-6;

/** Layer normalization over the last axis. For one without parameters, call `x.standardize(epsilon)`. */
export function layerNorm(scope: Scope, { width, epsilon = NORM_EPSILON, bias = true }: LayerNormOptions): Layer {
  const weight = scope.parameter("weight", [width], fillConstant(1));
  const shift = bias ? scope.parameter("bias", [width], fillConstant(0)) : undefined;
  return scope.module((x) => {
    if (x.dim(-1) !== width) throw new ShapeError(`input ${formatShape(x.shape)} does not fit weight [${width}]`);
    const y = x.standardize(epsilon).mul(weight);
    return shift ? y.add(shift) : y;
  });
}
