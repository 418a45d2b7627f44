// Physics-Attention: tokens are softly sorted into a few slices, which attend to each other. Its cost is linear in the
// number of tokens, and most of it lies in passes over the weights [batch, heads, tokens, slices].
import { attention, concat, constant, type Scope, type Tensor, uniform } from "../../core/mod.ts";
import { dropout } from "./dropout.ts";
import { fillConstant, fillOrthogonal } from "./fills.ts";
import {
  activeDropout,
  type AttentionLayerOptions,
  headWidth,
  joinHeads,
  type SelfAttention,
  splitHeads,
} from "./heads.ts";
import { branchEndInit, linear } from "./linear.ts";

/** Options of `sliceAttention` and `gumbelSliceAttention`. */
export interface SliceAttentionOptions extends AttentionLayerOptions {
  readonly slices: number;
}

const FIRST_TEMPERATURE = 0.5;
const LEAST_TEMPERATURE = 0.01;
const EMPTY_SLICE_WEIGHT = 1e-5;
const GUMBEL_EPSILON = 2 ** -23;

/** Gathers `values` into slices by `weights`, mixes the slices, and spreads them back over the tokens. */
function sliceMixer(scope: Scope, options: SliceAttentionOptions, layers: { qkvBias?: boolean; output: string }) {
  const { width, bias, init } = options;
  const inputs = headWidth(scope, options);
  const qkv = linear(scope.child("qkv.project"), { inputs, outputs: 3 * inputs, bias: layers.qkvBias, init });
  const output = linear(scope.child(layers.output), { inputs: width, outputs: width, bias, init: branchEndInit(init) });
  return (weights: Tensor, values: Tensor, mask?: Tensor) => {
    // The channel of ones yields each slice's total weight, and masking the values spares a pass over the weights.
    const counted = mask ? withOnes(values).mul(mask.unsqueeze(1).unsqueeze(-1)) : withOnes(values);
    const [sums, totals] = counted.transpose().matmul(weights).transpose().split([inputs, 1], -1);
    const [q, k, v] = qkv(sums.div(totals.add(EMPTY_SLICE_WEIGHT))).split(3, -1);
    const mixed = attention(q, k, v, { dropout: activeDropout(options) });
    return dropout(output(joinHeads(weights.matmul(mixed))), options.dropout ?? 0);
  };
}

function withOnes(x: Tensor): Tensor {
  return concat([x, constant(1, x.shape.with(-1, 1))], -1);
}

/** The attention of Transolver. */
export function sliceAttention(scope: Scope, options: SliceAttentionOptions): SelfAttention {
  const { width, heads, slices, bias, init } = options;
  const layer = (name: string, inputs: number, outputs: number) =>
    linear(scope.child(name, "project"), { inputs, outputs, bias, init });
  const temperature = scope.parameter("temperature", [1, heads, 1, 1], fillConstant(FIRST_TEMPERATURE));
  const toKeys = layer("in_project_x", width, width);
  const toValues = layer("in_project_fx", width, width);
  const toSlices = layer("in_project_slice", headWidth(scope, options), slices);
  const mix = sliceMixer(scope, options, { qkvBias: false, output: "proj.project" });
  return scope.module((x, { mask } = {}) => {
    const keys = splitHeads(toKeys(x), heads);
    // Bias and temperature go into the small matrix, so that the scores come from one product.
    const matrix = toSlices.bias ? concat([toSlices.weight, toSlices.bias.unsqueeze(1)], 1) : toSlices.weight;
    const scores = (toSlices.bias ? withOnes(keys) : keys).matmul(matrix.transpose().div(temperature));
    return mix(scores.softmax(), splitHeads(toValues(x), heads), mask);
  });
}

/** The attention of Transolver++: each token has its own temperature, and noise is added, in evaluation too. */
export function gumbelSliceAttention(scope: Scope, options: SliceAttentionOptions): SelfAttention {
  const { width, heads, slices, bias, init } = options;
  const inputs = headWidth(scope, options);
  const baseTemperature = scope.parameter("bias", [1, heads, 1, 1], fillConstant(FIRST_TEMPERATURE));
  const toValues = linear(scope.child("in_project_x"), { inputs: width, outputs: width, init: "torch" });
  const toSlices = linear(scope.child("in_project_slice.project"), {
    inputs,
    outputs: slices,
    bias,
    init: fillOrthogonal(),
  });
  const toHidden = linear(scope.child("proj_temperature.0.project"), { inputs, outputs: slices, bias, init });
  const toTemperature = linear(scope.child("proj_temperature.2.project"), { inputs: slices, outputs: 1, bias, init });
  const mix = sliceMixer(scope, options, { qkvBias: bias, output: "to_out.0.project" });
  return scope.module((x, { mask, noise = sliceNoise(x, options) } = {}) => {
    const values = splitHeads(toValues(x), heads);
    const temperature = toTemperature(toHidden(values).gelu()).gelu().add(baseTemperature).maximum(LEAST_TEMPERATURE);
    const minusGumbel = constant(GUMBEL_EPSILON).sub(noise.add(GUMBEL_EPSILON).log()).log();
    return mix(toSlices(values).sub(minusGumbel).mul(constant(1).div(temperature)).softmax(), values, mask);
  });
}

/** Noise for the tokens `x`. It is drawn token by token, so that padding at the end does not change it. */
export function sliceNoise(x: Tensor, { heads, slices }: Pick<SliceAttentionOptions, "heads" | "slices">): Tensor {
  return uniform([x.dim(0), x.dim(1), heads, slices]).transpose(1, 2);
}
