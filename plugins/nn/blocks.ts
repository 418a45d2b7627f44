// Pre-norm residual blocks: attention, then a two-layer MLP.
import { type Scope, ShapeError, type Tensor } from "../../core/mod.ts";
import { type ContextTokens, crossAttention, selfAttention } from "./attention.ts";
import { dropPath } from "./dropout.ts";
import { fillConstant } from "./fills.ts";
import type { AttentionLayerOptions, SelfAttention, TokenInfo } from "./heads.ts";
import { branchEndInit, linear } from "./linear.ts";
import { layerNorm, NORM_EPSILON } from "./norm.ts";

/** Options of both kinds of block. `bias` also holds for the norms; `dropout` is that of the attention. */
export interface BlockOptions extends AttentionLayerOptions {
  /** 4 · `width` by default. */
  readonly mlpWidth?: number;
  /** Of the norms; 1e-6 by default. */
  readonly epsilon?: number;
  /** If set, each branch is scaled by a learned vector that starts at this value. */
  readonly layerScale?: number;
  /** The share of samples that skip a branch in training; 0 by default. */
  readonly dropPath?: number;
  /** If set, a condition of this width scales and shifts the norms, which have no parameters, and gates the branches. */
  readonly conditionWidth?: number;
}

/** What a block may know about its tokens. */
export interface BlockInfo extends TokenInfo {
  /** `[batch, conditionWidth]` */
  readonly condition?: Tensor;
}

/** Options of `transformerBlock`. */
export interface TransformerBlockOptions extends BlockOptions {
  /** Makes the attention; `selfAttention` by default. */
  readonly attention?: (scope: Scope, options: AttentionLayerOptions) => SelfAttention;
}

/** The forward pass of a `transformerBlock`, over `[batch, tokens, width]`. */
export type TransformerBlock = (x: Tensor, info?: BlockInfo) => Tensor;

/** Options of `perceiverBlock`. */
export interface PerceiverBlockOptions extends BlockOptions {
  /** `width` by default. */
  readonly contextWidth?: number;
}

/** The forward pass of a `perceiverBlock`. */
export type PerceiverBlock = (
  x: Tensor,
  context: ContextTokens,
  info?: Pick<BlockInfo, "rotate" | "condition">,
) => Tensor;

/** A block in which the tokens attend to each other. */
export function transformerBlock(scope: Scope, options: TransformerBlockOptions): TransformerBlock {
  const { width, attention = selfAttention } = options;
  const modulate = modulation(scope, options, Array(6).fill(width));
  const norm = modulatedNorm(scope.child("norm1"), options, width);
  const attend = attention(scope.child("attention_block"), options);
  const add = residual(scope.child("ls1"), options);
  const finish = mlpBranch(scope, options);
  return scope.module((x, info = {}) => {
    const [scale, shift, gate, ...rest] = modulate(info.condition);
    return finish(add(x, attend(norm(x, scale, shift), info), gate), rest);
  });
}

/** A block in which the tokens attend to a context, which stays as it is. */
export function perceiverBlock(scope: Scope, options: PerceiverBlockOptions): PerceiverBlock {
  const { width, contextWidth = width } = options;
  const modulate = modulation(scope, options, [width, width, contextWidth, contextWidth, ...Array(4).fill(width)]);
  const norm = modulatedNorm(scope.child("norm1q"), options, width);
  const contextNorm = modulatedNorm(scope.child("norm1kv"), options, contextWidth);
  const attend = crossAttention(scope.child("attn"), options);
  const add = residual(scope.child("ls1"), options);
  const finish = mlpBranch(scope, options);
  return scope.module((x, context, info = {}) => {
    const [scale, shift, contextScale, contextShift, gate, ...rest] = modulate(info.condition);
    const tokens = contextNorm(context.tokens, contextScale, contextShift);
    return finish(add(x, attend(norm(x, scale, shift), { ...context, tokens }, info), gate), rest);
  });
}

/** Maps the condition to chunks `[batch, 1, width]` of the given widths, or to none in a block without one. */
function modulation(scope: Scope, { conditionWidth, bias }: BlockOptions, widths: readonly number[]) {
  if (conditionWidth === undefined) return (): Tensor[] => [];
  const outputs = widths.reduce((sum, width) => sum + width);
  const project = linear(scope.child("modulation.project"), { inputs: conditionWidth, outputs, bias, init: "zeros" });
  return (condition?: Tensor) => {
    if (!condition) throw new ShapeError(`this block needs a condition [batch, ${conditionWidth}]`);
    return project(condition).unsqueeze(1).split(widths, -1);
  };
}

function modulatedNorm(scope: Scope, { conditionWidth, bias, epsilon = NORM_EPSILON }: BlockOptions, width: number) {
  if (conditionWidth === undefined) return layerNorm(scope, { width, bias, epsilon });
  return (x: Tensor, scale: Tensor, shift: Tensor) => x.standardize(epsilon).mul(scale.add(1)).add(shift);
}

function residual(scope: Scope, { width, layerScale, dropPath: rate = 0 }: BlockOptions) {
  const gamma = layerScale === undefined ? undefined : scope.parameter("gamma", [width], fillConstant(layerScale));
  return (x: Tensor, branch: Tensor, gate?: Tensor) => {
    const factor = gamma && gate ? gamma.mul(gate) : gamma ?? gate;
    return x.add(dropPath(factor ? branch.mul(factor) : branch, rate));
  };
}

function mlpBranch(scope: Scope, options: BlockOptions) {
  const { width, mlpWidth = 4 * width, bias, init } = options;
  const norm = modulatedNorm(scope.child("norm2"), options, width);
  const widen = linear(scope.child("mlp.fc1"), { inputs: width, outputs: mlpWidth, bias, init });
  const narrow = linear(scope.child("mlp.fc2"), { inputs: mlpWidth, outputs: width, bias, init: branchEndInit(init) });
  const add = residual(scope.child("ls2"), options);
  return (x: Tensor, [scale, shift, gate]: readonly Tensor[]) =>
    add(x, narrow(widen(norm(x, scale, shift)).gelu()), gate);
}
