// Ways to make a tensor that are not a method of another one.
import { formatShape, ndarray, sameShape, type Shape } from "../array.ts";
import { Random } from "../random.ts";
import type { DataType } from "./ops.ts";
import { axisIn, broadcastShapes } from "./shapes.ts";
import { floatOperand, type Operand, Tensor } from "./tensor.ts";
import { isTraining, nextDraw, ShapeError } from "./tracing.ts";

/** A tensor that is fed by name on each run. */
export function input(name: string, shape: Shape, dtype: DataType = "float32"): Tensor {
  return new Tensor({ type: "input", name }, [], shape, dtype);
}

/** Fixed values: int32 for an `Int32Array`, else float32. A list is a vector unless `shape` says otherwise. */
export function constant(values: number | ArrayLike<number>, shape?: Shape): Tensor {
  if (typeof values === "number") return floatOperand("constant", values).expand(shape ?? []);
  const data = values instanceof Int32Array ? values.slice() : Float32Array.from(values);
  const dtype = data instanceof Int32Array ? "int32" : "float32";
  return new Tensor({ type: "constant", data }, [], ndarray(data, shape).shape, dtype);
}

/** `a` where `condition` is not 0, else `b`. */
export function where(condition: Tensor, a: Operand, b: Operand): Tensor {
  const inputs = [condition, a, b].map((operand) => floatOperand("where", operand));
  return new Tensor({ type: "where" }, inputs, broadcastShapes("where", inputs.map(({ shape }) => shape)));
}

/** Tensors joined along one axis. */
export function concat(parts: readonly Tensor[], axis: number): Tensor {
  const [first] = parts;
  if (!first) throw new ShapeError("concat: there is nothing to join");
  const at = axisIn("concat", first.shape, axis);
  for (const { shape, dtype } of parts) {
    if (
      dtype !== first.dtype || shape.length !== first.rank || !sameShape(shape.with(at, 0), first.shape.with(at, 0))
    ) {
      const [a, b] = [`${first.dtype} ${formatShape(first.shape)}`, `${dtype} ${formatShape(shape)}`];
      throw new ShapeError(`concat: cannot join ${a} and ${b} along axis ${axis}`);
    }
  }
  if (parts.length === 1) return first;
  const length = parts.reduce((sum, part) => sum + part.shape[at], 0);
  return new Tensor({ type: "concat", axis: at }, [...parts], first.shape.with(at, length), first.dtype);
}

function drawFor(batch: number): { keys: Tensor; salt: number } {
  const { keys: given, draw } = nextDraw();
  // In evaluation one key serves all samples, so that a result does not depend on the batch it is in.
  const keys = given.size === 1 && !isTraining() ? given.expand([batch]) : given;
  if (keys.size !== batch) {
    throw new ShapeError(`random numbers need the batch (${keys.size}) as their first axis, found ${batch}`);
  }
  return { keys, salt: Random.of("draw", draw).uint32() };
}

/** Random numbers in [0, 1), new for each update. The first axis is the batch. */
export function uniform(shape: Shape): Tensor {
  const { keys, salt } = drawFor(shape[0]);
  return new Tensor({ type: "uniform", salt }, [keys], shape);
}

/** Options of `attention`. */
export interface AttentionSettings {
  /** `[batch, keys]`: 0 hides a key from all queries. */
  readonly mask?: Tensor;
  /** Multiplies the scores; 1/√d by default. */
  readonly scale?: number;
  /** The share of probabilities to drop. Pass 0 outside training. */
  readonly dropout?: number;
}

/**
 * softmax(q·kᵀ·scale)·v for q `[batch, heads, queries, d]` and k, v `[batch, heads, keys, d]`.
 * No backend stores the queries × keys matrix, forward or backward.
 */
export function attention(q: Tensor, k: Tensor, v: Tensor, settings: AttentionSettings = {}): Tensor {
  if (
    q.rank !== 4 || k.rank !== 4 || !sameShape(k.shape, v.shape) || !sameShape(q.shape.with(2, 0), k.shape.with(2, 0))
  ) {
    const found = [q, k, v].map(({ shape }) => formatShape(shape)).join(", ");
    throw new ShapeError(`attention: q, k and v must be [batch, heads, tokens, d], k like v; found ${found}`);
  }
  const { mask, scale = 1 / Math.sqrt(q.dim(3)), dropout: rate = 0 } = settings;
  if (mask && !sameShape(mask.shape, [k.dim(0), k.dim(2)])) {
    throw new ShapeError(
      `attention: mask ${formatShape(mask.shape)} is not [batch, keys] of k ${formatShape(k.shape)}`,
    );
  }
  if (!(rate >= 0 && rate < 1)) throw new ShapeError(`attention: dropout must lie in [0, 1), found ${rate}`);
  const inputs = [q, k, v, ...(mask ? [mask] : [])].map((x) => floatOperand("attention", x));
  const draw = rate > 0 ? drawFor(q.dim(0)) : undefined;
  if (draw) inputs.push(draw.keys);
  const dropout = draw && { rate, salt: draw.salt };
  return new Tensor({ type: "attention", scale, masked: mask !== undefined, dropout }, inputs, q.shape);
}
