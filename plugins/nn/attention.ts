// Multi-head dot-product attention.
import { attention, concat, type Scope, type Tensor } from "../../core/mod.ts";
import { dropout } from "./dropout.ts";
import {
  activeDropout,
  type AttentionLayerOptions,
  headWidth,
  joinHeads,
  type SelfAttention,
  splitHeads,
  type TokenInfo,
} from "./heads.ts";
import { type Affine, applyAffine, branchEndInit, type Layer, linear, splitOutputs } from "./linear.ts";

/** Declares `proj`, and maps the heads' results to the output. */
function outputProjection(scope: Scope, options: AttentionLayerOptions): Layer {
  const { width, heads, bias, init } = options;
  const inputs = heads * headWidth(scope, options);
  const proj = linear(scope.child("proj"), { inputs, outputs: width, bias, init: branchEndInit(init) });
  return (mixed) => dropout(proj(joinHeads(mixed)), options.dropout ?? 0);
}

function project(map: Affine, x: Tensor, heads: number, rotate?: Layer): Tensor {
  const projected = splitHeads(applyAffine(map, x), heads);
  return rotate?.(projected) ?? projected;
}

/** Multi-head self-attention, with the linear layers `qkv` and `proj`. */
export function selfAttention(scope: Scope, options: AttentionLayerOptions): SelfAttention {
  const { width, heads, bias, init } = options;
  const qkv = linear(scope.child("qkv"), { inputs: width, outputs: 3 * width, bias, init });
  const output = outputProjection(scope, options);
  return scope.module((x, { mask, rotate, windows = [{ tokens: x.dim(1), keys: [0, x.dim(1)] }] } = {}) => {
    const [toQuery, toKey, toValue] = splitOutputs(qkv, 3);
    const queries = project(toQuery, x, heads, rotate).split(windows.map(({ tokens }) => tokens), 2);
    const [k, v] = [project(toKey, x, heads, rotate), project(toValue, x, heads)];
    const mixed = windows.map(({ keys: [start, end] }, index) => {
      const settings = { mask: mask?.slice(1, start, end), dropout: activeDropout(options) };
      return attention(queries[index], k.slice(2, start, end), v.slice(2, start, end), settings);
    });
    return output(concat(mixed, 2));
  });
}

/** Options of `crossAttention`. */
export interface CrossAttentionOptions extends AttentionLayerOptions {
  /** `width` by default. */
  readonly contextWidth?: number;
}

/** Tokens `[batch, tokens, width]` that others read. */
export interface ContextTokens extends Pick<TokenInfo, "mask" | "rotate"> {
  /** `[batch, tokens, width]` */
  readonly tokens: Tensor;
}

/** Lets each token of `x` read the context. They do not see each other, so padding among them needs no mask. */
export type CrossAttention = (x: Tensor, context: ContextTokens, info?: Pick<TokenInfo, "rotate">) => Tensor;

/** Multi-head cross-attention, with the linear layers `q`, `kv` and `proj`. */
export function crossAttention(scope: Scope, options: CrossAttentionOptions): CrossAttention {
  const { width, contextWidth = width, heads, bias, init } = options;
  const toQuery = linear(scope.child("q"), { inputs: width, outputs: width, bias, init });
  const kv = linear(scope.child("kv"), { inputs: contextWidth, outputs: 2 * width, bias, init });
  const output = outputProjection(scope, options);
  return scope.module((x, context, { rotate } = {}) => {
    const [toKey, toValue] = splitOutputs(kv, 2);
    const q = project(toQuery, x, heads, rotate);
    const [k, v] = [project(toKey, context.tokens, heads, context.rotate), project(toValue, context.tokens, heads)];
    return output(attention(q, k, v, { mask: context.mask, dropout: activeDropout(options) }));
  });
}
