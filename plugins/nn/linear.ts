import { type Fill, formatShape, type Scope, ShapeError, type Tensor } from "../../core/mod.ts";
import { fillConstant, fillNormal, fillUniform } from "./fills.ts";

/** The forward pass of a module with one input and one output. */
export type Layer = (x: Tensor) => Tensor;

/**
 * How linear layers start. `truncnormal002`, or `truncnormal`: weights from N(0, 0.02²) and biases 0.
 * `truncnormal002-identity`: the same, but the last layer of each residual branch is 0. `torch`: both from U(±1/√inputs).
 */
export type Init = "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros";

/** Options of `linear`. */
export interface LinearOptions {
  /** The channels that it takes. */
  readonly inputs: number;
  /** The channels that it gives. */
  readonly outputs: number;
  /** True by default. */
  readonly bias?: boolean;
  /** `truncnormal002` by default. A `Fill` makes the weight, and the bias is then 0. */
  readonly init?: Init | Fill;
}

/** The map x·weightᵀ + bias. */
export interface Affine {
  /** `[outputs, inputs]` */
  readonly weight: Tensor;
  /** Added to the product. */
  readonly bias?: Tensor;
}

/** A linear layer: its forward pass, which also holds its parameters. */
export type Linear = Layer & Affine;

/** x·weightᵀ + bias over the last axis. */
export function linear(scope: Scope, { inputs, outputs, bias = true, init = "truncnormal002" }: LinearOptions): Linear {
  const [weightFill, biasFill] = fillsOf(init, inputs);
  const parameters = {
    weight: scope.parameter("weight", [outputs, inputs], weightFill),
    bias: bias ? scope.parameter("bias", [outputs], biasFill) : undefined,
  };
  return Object.assign(scope.module((x: Tensor) => applyAffine(parameters, x)), parameters);
}

function fillsOf(init: Init | Fill, inputs: number): [weight: Fill, bias: Fill] {
  const zeros = fillConstant(0);
  if (typeof init === "function") return [init, zeros];
  if (init === "zeros") return [zeros, zeros];
  // The cut of `truncnormal` lies at ±2, a hundred standard deviations out, where no draw gets.
  if (init !== "torch") return [fillNormal(0.02), zeros];
  const uniform = fillUniform(-1 / Math.sqrt(inputs), 1 / Math.sqrt(inputs));
  return [uniform, uniform];
}

/** How the last layer of a residual branch starts. */
export function branchEndInit(init: Init | undefined): Init | undefined {
  return init === "truncnormal002-identity" ? "zeros" : init;
}

/** Applies a map to the last axis. */
export function applyAffine({ weight, bias }: Affine, x: Tensor): Tensor {
  if (x.dim(-1) !== weight.dim(1)) {
    throw new ShapeError(`input ${formatShape(x.shape)} does not fit weight ${formatShape(weight.shape)}`);
  }
  const y = x.matmul(weight.transpose());
  return bias ? y.add(bias) : y;
}

/** The maps that give equal parts of the outputs. Cutting a weight is cheaper than cutting what it produces. */
export function splitOutputs({ weight, bias }: Affine, parts: number): Affine[] {
  const biases = bias?.split(parts, 0);
  return weight.split(parts, 0).map((weight, part) => ({ weight, bias: biases?.[part] }));
}

/** One map that does `first` and then `second`. */
export function compose(first: Affine, second: Affine): Affine {
  return {
    weight: second.weight.matmul(first.weight),
    bias: first.bias ? applyAffine(second, first.bias) : second.bias,
  };
}
