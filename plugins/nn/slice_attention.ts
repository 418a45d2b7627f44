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
import { type Affine, applyAffine, branchEndInit, type Linear, linear } from "./linear.ts";

/** Options of `sliceAttention` and `gumbelSliceAttention`. */
export interface SliceAttentionOptions extends AttentionLayerOptions {
  /** How many tokens each head pools the points into. */
  readonly slices: number;
}

const FIRST_TEMPERATURE = 0.5;
const LEAST_TEMPERATURE = 0.01;
const EMPTY_SLICE_WEIGHT = 1e-5;
const GUMBEL_EPSILON = 2 ** -23;
/** The layers between gathering tokens into slices and spreading the slices back. */
interface SliceMixer {
  /** From each slice's weighted sum `[batch, heads, slices, width / heads]` and total weight to its new value. */
  mix(sums: Tensor, totals: Tensor): Tensor;
  readonly output: Linear;
}

function sliceMixer(
  scope: Scope,
  options: SliceAttentionOptions,
  layers: { qkvBias?: boolean; output: string },
): SliceMixer {
  const { width, bias, init } = options;
  const inputs = headWidth(scope, options);
  const qkv = linear(scope.child("qkv.project"), { inputs, outputs: 3 * inputs, bias: layers.qkvBias, init });
  return {
    output: linear(scope.child(layers.output), { inputs: width, outputs: width, bias, init: branchEndInit(init) }),
    mix(sums, totals) {
      const [q, k, v] = qkv(sums.div(totals.add(EMPTY_SLICE_WEIGHT))).split(3, -1);
      return attention(q, k, v, { dropout: activeDropout(options) });
    },
  };
}

/** Gathers `values` into slices by `weights`, mixes the slices, and spreads them back over the tokens. */
function mixByHead({ mix, output }: SliceMixer, weights: Tensor, values: Tensor, mask?: Tensor): Tensor {
  // The channel of ones yields each slice's total weight, and masking the values spares a pass over the weights.
  const counted = mask ? withOnes(values).mul(mask.unsqueeze(1).unsqueeze(-1)) : withOnes(values);
  const [sums, totals] = counted.transpose().matmul(weights).transpose().split([values.dim(-1), 1], -1);
  return output(joinHeads(weights.matmul(mix(sums, totals))));
}

/**
 * The same for `weights` `[batch, tokens, heads, slices]` and the values `toValues(x)`. Both linear layers act on the few
 * slices in place of the many tokens, which are never split into heads.
 */
function mixFolded({ mix, output }: SliceMixer, weights: Tensor, x: Tensor, toValues: Affine, mask?: Tensor): Tensor {
  const [batch, tokens, heads, slices] = weights.shape;
  const [width, flat] = [x.dim(-1), weights.reshape([batch, tokens, -1])];
  const pooled = flat.transpose().matmul(mask ? x.mul(mask.unsqueeze(-1)) : x).reshape([batch, heads, slices, width]);
  const totals = (mask ?? constant(1, [batch, tokens])).unsqueeze(1).matmul(flat).reshape([batch, heads, slices, 1]);
  const sums = pooled.matmul(toValues.weight.reshape([heads, -1, width]).transpose());
  const mixed = mix(toValues.bias ? sums.add(totals.mul(toValues.bias.reshape([heads, 1, -1]))) : sums, totals);
  const rows = mixed.matmul(output.weight.transpose().reshape([heads, -1, width])).reshape([batch, -1, width]);
  // The weights of a token add up to 1 for each head.
  return flat.matmul(output.bias ? rows.add(output.bias.div(heads)) : rows);
}

function withOnes(x: Tensor): Tensor {
  return concat([x, constant(1, x.shape.with(-1, 1))], -1);
}

/** A map's weight with its bias as one more column. */
function asMatrix({ weight, bias }: Affine): Tensor {
  return bias ? concat([weight, bias.unsqueeze(1)], 1) : weight;
}

/** One map from a token to its scores for the slices of all heads. */
function scoreMap(toKeys: Affine, toSlices: Affine, temperature: Tensor): Affine {
  const [heads, width] = [temperature.size, toKeys.weight.dim(1)];
  const weight = toSlices.weight.matmul(toKeys.weight.reshape([heads, -1, width])).div(temperature);
  const bias = toKeys.bias &&
    applyAffine(toSlices, toKeys.bias.reshape([heads, -1])).div(temperature.reshape([heads, 1]));
  return { weight: weight.reshape([-1, width]), bias: bias?.reshape([-1]) };
}

/** The attention of Transolver. */
export function sliceAttention(scope: Scope, options: SliceAttentionOptions): SelfAttention {
  const { width, heads, slices, bias, init, dropout: rate = 0 } = options;
  const layer = (name: string, inputs: number, outputs: number) =>
    linear(scope.child(name, "project"), { inputs, outputs, bias, init });
  const temperature = scope.parameter("temperature", [1, heads, 1, 1], fillConstant(FIRST_TEMPERATURE));
  const toKeys = layer("in_project_x", width, width);
  const toValues = layer("in_project_fx", width, width);
  const toSlices = layer("in_project_slice", headWidth(scope, options), slices);
  const mixer = sliceMixer(scope, options, { qkvBias: false, output: "proj.project" });
  return scope.module((x, { mask } = {}) => {
    // With few slices this takes no more multiplications, and far fewer passes over the tokens.
    if (heads * slices <= width + slices) {
      const scores = applyAffine(scoreMap(toKeys, toSlices, temperature), x).reshape([x.dim(0), -1, heads, slices]);
      return dropout(mixFolded(mixer, scores.softmax(), x, toValues, mask), rate);
    }
    const keys = splitHeads(toKeys(x), heads);
    // Bias and temperature go into the small matrix, so that the scores come from one product.
    const scores = (toSlices.bias ? withOnes(keys) : keys).matmul(asMatrix(toSlices).transpose().div(temperature));
    return dropout(mixByHead(mixer, scores.softmax(), splitHeads(toValues(x), heads), mask), rate);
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
  const mixer = sliceMixer(scope, options, { qkvBias: bias, output: "to_out.0.project" });
  return scope.module((x, { mask, noise = sliceNoise(x, options) } = {}) => {
    const values = splitHeads(toValues(x), heads);
    const temperature = toTemperature(toHidden(values).gelu()).gelu().add(baseTemperature).maximum(LEAST_TEMPERATURE);
    const minusGumbel = constant(GUMBEL_EPSILON).sub(noise.add(GUMBEL_EPSILON).log()).log();
    const weights = toSlices(values).sub(minusGumbel).mul(constant(1).div(temperature)).softmax();
    return dropout(mixByHead(mixer, weights, values, mask), options.dropout ?? 0);
  });
}

/** Noise for the tokens `x`. It is drawn token by token, so that padding at the end does not change it. */
export function sliceNoise(x: Tensor, { heads, slices }: Pick<SliceAttentionOptions, "heads" | "slices">): Tensor {
  return uniform([x.dim(0), x.dim(1), heads, slices]).transpose(1, 2);
}
