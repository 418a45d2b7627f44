// The primitive ops: all that a backend has to compute. A node's shape is on its tensor, not repeated here.

/** Values are `float32`. `int32` is for indices and labels, which are worked out on the host: see `isHostValue`. */
export type DataType = "float32" | "int32";

/** `gelu` is the erf form, `geluSlope` its derivative, and `isFinite` gives 1 or 0. */
export type UnaryFunction =
  | "neg"
  | "abs"
  | "sign"
  | "exp"
  | "log"
  | "sqrt"
  | "sin"
  | "cos"
  | "tanh"
  | "erf"
  | "sigmoid"
  | "gelu"
  | "geluSlope"
  | "isFinite";

/** Comparisons give 1 or 0. `pow` follows `Math.pow`, negative bases and 0⁰ included. */
export type BinaryFunction = "add" | "sub" | "mul" | "div" | "pow" | "maximum" | "minimum" | "less" | "equal";

/** What attention and its gradient have in common. `attentionOperands` names their inputs. */
export interface AttentionOptions {
  /** The factor on the scores before the softmax. */
  readonly scale: number;
  /** Whether a `[batch, keys]` mask follows the other inputs. Where it is 0, the score is `MASKED_SCORE`. */
  readonly masked: boolean;
  /**
   * If set, the last input holds the random keys. A probability is kept, and divided by `1 - rate`, where a
   * `uniform` op of this salt and of shape `[batch, heads, queries, keys]` would be `rate` or more.
   */
  readonly dropout?: { readonly rate: number; readonly salt: number };
}

/** Low enough to vanish in a softmax, yet finite, so that a row with no visible key gives no NaN. */
export const MASKED_SCORE = -1e30;

/** One node of a graph. Brackets list the inputs. */
export type Op =
  /** Fed by name on each run. */
  | { readonly type: "input"; readonly name: string }
  /** Kept by the backend between runs; the node is a `Variable`. */
  | { readonly type: "variable" }
  | { readonly type: "constant"; readonly data: Float32Array | Int32Array }
  /** [int32 x] */
  | { readonly type: "toFloat" }
  /** [x] */
  | { readonly type: "unary"; readonly fn: UnaryFunction }
  /** [a, b], broadcast as in NumPy. */
  | { readonly type: "binary"; readonly fn: BinaryFunction }
  /** [condition, a, b], broadcast: a where the condition is not 0. NaN on the other side does not leak. */
  | { readonly type: "where" }
  /** [x] over ascending `axes`, which stay with length 1. */
  | { readonly type: "reduce"; readonly fn: "sum" | "max"; readonly axes: readonly number[] }
  /**
   * [x]: the same elements in the same order. `detached` only matters to autodiff. What is computed from one that is
   * `again` repeats earlier work to save memory, and must not be merged with that.
   */
  | { readonly type: "reshape"; readonly detached?: boolean; readonly again?: boolean }
  /** [x]: axis i of the result is axis `axes[i]` of x. */
  | { readonly type: "permute"; readonly axes: readonly number[] }
  /** [x] of the same rank, repeated along its axes of length 1. */
  | { readonly type: "broadcast" }
  /** [x] from `start` on one axis. */
  | { readonly type: "slice"; readonly axis: number; readonly start: number }
  /** [x, …] */
  | { readonly type: "concat"; readonly axis: number }
  /** [a, b] of equal rank and equal leading axes; a flag swaps the last two axes of its operand. */
  | { readonly type: "matmul"; readonly transposeA: boolean; readonly transposeB: boolean }
  /** [x `[rows, width]`, int32 indices `[count]`] → `[count, width]`. Index -1 gives zeros. */
  | { readonly type: "gather" }
  /** [x `[count, width]`, int32 indices `[count]`] → `[rows, width]`, sums by index. Index -1 drops its row. */
  | { readonly type: "scatterAdd" }
  /**
   * [int32 keys `[batch]`] → `[batch, …]` in [0, 1). Element j of row b, in wrapping 32-bit arithmetic, is
   * `(mix32(mix32(j + salt) ^ keys[b]) >>> 8) / 2²⁴`.
   */
  | { readonly type: "uniform"; readonly salt: number }
  /** [x] over the last axis. */
  | { readonly type: "softmax" }
  /** [x] → (x - mean) / √(variance + epsilon) over the last axis. */
  | { readonly type: "standardize"; readonly epsilon: number }
  /** [x, y = standardize(x), g] → (g - mean(g) - y · mean(g · y)) / √(variance(x) + epsilon). */
  | { readonly type: "standardizeGrad"; readonly epsilon: number }
  /** [q `[batch, heads, queries, d]`, k and v `[batch, heads, keys, d]`, mask?, random keys?] → like q. */
  | ({ readonly type: "attention" } & AttentionOptions)
  /**
   * [q, k, v, the attention node, its gradient, mask?, random keys?] → the gradients of q, k and v, joined along
   * axis 2. Masked scores pass no gradient.
   */
  | ({ readonly type: "attentionGrad" } & AttentionOptions);
