// What all kinds of attention share.
import { ConfigError, formatShape, isTraining, type Scope, ShapeError, type Tensor } from "../../core/mod.ts";
import type { Init, Layer } from "./linear.ts";

/** Options of every kind of attention. */
export interface AttentionLayerOptions {
  /** The channels of a token. */
  readonly width: number;
  /** How many heads share them. */
  readonly heads: number;
  /** Whether the linear layers have biases; true by default. */
  readonly bias?: boolean;
  /** Acts on the probabilities and on the output; 0 by default. */
  readonly dropout?: number;
  /** How its weights start. */
  readonly init?: Init;
}

/** A run of tokens that sees only a range of the keys. */
export interface AttentionWindow {
  /** How many tokens it has. Each window starts where the one before it ends. */
  readonly tokens: number;
  /** The tokens that it attends to, without `end`. */
  readonly keys: readonly [start: number, end: number];
}

/** What attention may know about its tokens. Each kind reads the fields that mean something to it. */
export interface TokenInfo {
  /** `[batch, tokens]`: 0 marks padding, which then has no effect on the other tokens. */
  readonly mask?: Tensor;
  /** From `rope`, for dot-product attention. */
  readonly rotate?: Layer;
  /** For `selfAttention`. Without them each token sees all. */
  readonly windows?: readonly AttentionWindow[];
  /** For `gumbelSliceAttention`: numbers in [0, 1) of shape `[batch, heads, tokens, slices]`, in place of its own. */
  readonly noise?: Tensor;
}

/** Mixes tokens `[batch, tokens, width]` with each other. */
export type SelfAttention = (x: Tensor, info?: TokenInfo) => Tensor;

/** The width of one head. */
export function headWidth(scope: Scope, { width, heads }: AttentionLayerOptions): number {
  if (width % heads === 0) return width / heads;
  throw new ConfigError(`${scope.path}: the width ${width} does not divide into ${heads} heads`);
}

/** `[batch, tokens, width]` as `[batch, heads, tokens, width / heads]`. */
export function splitHeads(x: Tensor, heads: number): Tensor {
  if (x.rank !== 3) throw new ShapeError(`attention needs [batch, tokens, width], found ${formatShape(x.shape)}`);
  return x.reshape([x.dim(0), x.dim(1), heads, -1]).transpose(1, 2);
}

/** Undoes `splitHeads`. */
export function joinHeads(x: Tensor): Tensor {
  return x.transpose(1, 2).reshape([x.dim(0), x.dim(2), -1]);
}

/** The share of probabilities that attention drops in the mode being traced. */
export function activeDropout({ dropout = 0 }: AttentionLayerOptions): number {
  return isTraining() ? dropout : 0;
}
