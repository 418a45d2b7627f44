import { type Scope, type Tensor, where } from "../../core/mod.ts";
import { type Init, type Layer, linear } from "./linear.ts";

/** max(x, 0) */
export function relu(x: Tensor): Tensor {
  return where(x.greater(0), x, 0);
}

/** x where it is positive, else `slope`·x. */
export function leakyRelu(x: Tensor, slope = 0.01): Tensor {
  return where(x.greater(0), x, x.mul(slope));
}

/** x·sigmoid(x) */
export function silu(x: Tensor): Tensor {
  return x.mul(x.sigmoid());
}

/** x where it is positive, else eˣ - 1. */
export function elu(x: Tensor): Tensor {
  const positive = x.greater(0);
  // An overflow on the side that is not taken would still turn the gradient into NaN.
  return where(positive, x, where(positive, 0, x).exp().sub(1));
}

/** ln(1 + eˣ) */
export function softplus(x: Tensor): Tensor {
  return x.maximum(0).add(x.abs().neg().exp().add(1).log());
}

/** Options of `mlp`. */
export interface MlpOptions {
  /** The widths from input to output: `[3, 64, 1]` makes two linear layers. */
  readonly widths: readonly number[];
  /** GELU by default. */
  readonly activation?: Layer;
  /** Whether its layers have one. */
  readonly bias?: boolean;
  /** How its weights start. */
  readonly init?: Init;
}

/** Linear layers with an activation between them. They are named 0, 2, 4, …, as in PyTorch's `Sequential`. */
export function mlp(scope: Scope, { widths, activation = (x) => x.gelu(), bias, init }: MlpOptions): Layer {
  const layers = widths.slice(1)
    .map((outputs, index) => linear(scope.child(2 * index), { inputs: widths[index], outputs, bias, init }));
  return scope.module((x) => layers.reduce((y, layer, index) => layer(index > 0 ? activation(y) : y), x));
}
