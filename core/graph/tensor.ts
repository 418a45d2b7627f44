import { formatShape, sameShape, type Shape, sizeOf } from "../array.ts";
import type { BinaryFunction, DataType, Op, UnaryFunction } from "./ops.ts";
import { axisIn, broadcastShapes, commonShape, completeShape, padRank } from "./shapes.ts";
import { currentModule, currentRegion, ShapeError } from "./tracing.ts";

/** A tensor, or a number that stands for a scalar one. */
export type Operand = Tensor | number;

/** One axis or several; negative ones count from the end. */
export type Axes = number | readonly number[];

let created = 0;

/**
 * A symbolic tensor: an immutable node of a graph, with a shape but no values. Its methods add nodes; a backend
 * computes them later. Arithmetic broadcasts as in NumPy and PyTorch.
 */
export class Tensor {
  /** Grows with each new tensor, so it orders any graph from inputs to outputs. */
  readonly id: number = created++;
  /** Path of the module that made it. */
  readonly module: string = currentModule();
  /** Shared by the nodes of a block that the backward pass computes again. */
  readonly region: object | undefined = currentRegion();

  /** The result of `op` on `inputs`. Models make tensors through methods and functions instead. */
  constructor(
    readonly op: Op,
    readonly inputs: readonly Tensor[],
    readonly shape: Shape,
    readonly dtype: DataType = "float32",
  ) {
    if (!shape.every((length) => Number.isInteger(length) && length > 0)) {
      throw new ShapeError(`${op.type}: each axis needs a whole length of 1 or more, found ${formatShape(shape)}`);
    }
  }

  /** The number of axes. */
  get rank(): number {
    return this.shape.length;
  }

  /** The number of elements. */
  get size(): number {
    return sizeOf(this.shape);
  }

  /** The length of one axis. */
  dim(axis: number): number {
    return this.shape[axisIn("dim", this.shape, axis)];
  }

  /** this + other */
  add(other: Operand): Tensor {
    return binary("add", this, other);
  }

  /** this - other */
  sub(other: Operand): Tensor {
    return binary("sub", this, other);
  }

  /** this · other, element by element. */
  mul(other: Operand): Tensor {
    return binary("mul", this, other);
  }

  /** this / other */
  div(other: Operand): Tensor {
    return binary("div", this, other);
  }

  /** Each element to the power of `exponent`. */
  pow(exponent: Operand): Tensor {
    return binary("pow", this, exponent);
  }

  /** The larger of each pair of elements. */
  maximum(other: Operand): Tensor {
    return binary("maximum", this, other);
  }

  /** The smaller of each pair of elements. */
  minimum(other: Operand): Tensor {
    return binary("minimum", this, other);
  }

  /** 1 where this < other, else 0. */
  less(other: Operand): Tensor {
    return binary("less", this, other);
  }

  /** 1 where this > other, else 0. */
  greater(other: Operand): Tensor {
    return binary("less", other, this);
  }

  /** 1 where this = other, else 0. */
  equal(other: Operand): Tensor {
    return binary("equal", this, other);
  }

  /** -x */
  neg(): Tensor {
    return unary("neg", this);
  }

  /** |x| */
  abs(): Tensor {
    return unary("abs", this);
  }

  /** -1, 0 or 1. */
  sign(): Tensor {
    return unary("sign", this);
  }

  /** eˣ */
  exp(): Tensor {
    return unary("exp", this);
  }

  /** The natural logarithm. */
  log(): Tensor {
    return unary("log", this);
  }

  /** √x */
  sqrt(): Tensor {
    return unary("sqrt", this);
  }

  /** x² */
  square(): Tensor {
    return this.mul(this);
  }

  /** The sine of radians. */
  sin(): Tensor {
    return unary("sin", this);
  }

  /** The cosine of radians. */
  cos(): Tensor {
    return unary("cos", this);
  }

  /** The hyperbolic tangent. */
  tanh(): Tensor {
    return unary("tanh", this);
  }

  /** The error function. */
  erf(): Tensor {
    return unary("erf", this);
  }

  /** 1 / (1 + e⁻ˣ) */
  sigmoid(): Tensor {
    return unary("sigmoid", this);
  }

  /** GELU in its exact form, x/2 · (1 + erf(x/√2)). */
  gelu(): Tensor {
    return unary("gelu", this);
  }

  /** 0 where an element is NaN or infinite, else 1. */
  isFinite(): Tensor {
    return unary("isFinite", this);
  }

  /** The sum over `axes`, or over all of them. */
  sum(axes?: Axes, keepAxes = false): Tensor {
    return reduce("sum", this, axes, keepAxes);
  }

  /** The largest element over `axes`, or over all of them. */
  max(axes?: Axes, keepAxes = false): Tensor {
    return reduce("max", this, axes, keepAxes);
  }

  /** The mean over `axes`, or over all of them. */
  mean(axes?: Axes, keepAxes = false): Tensor {
    const sum = this.sum(axes, keepAxes);
    return sum.div(this.size / sum.size);
  }

  /** Softmax over the last axis. */
  softmax(): Tensor {
    axisIn("softmax", this.shape, -1);
    return new Tensor({ type: "softmax" }, [floatOperand("softmax", this)], this.shape);
  }

  /** Zero mean and unit variance over the last axis: layer normalization without weight and bias. */
  standardize(epsilon: number): Tensor {
    axisIn("standardize", this.shape, -1);
    return new Tensor({ type: "standardize", epsilon }, [floatOperand("standardize", this)], this.shape);
  }

  /** The matrix product over the last two axes; leading axes broadcast. */
  matmul(other: Tensor): Tensor {
    const leading = commonShape([this.shape.slice(0, -2), other.shape.slice(0, -2)]);
    if (this.rank < 1 || other.rank < 2 || this.dim(-1) !== other.dim(-2) || !leading) {
      throw new ShapeError(`matmul: cannot multiply ${formatShape(this.shape)} by ${formatShape(other.shape)}`);
    }
    // One large product is faster than a batch of small ones, and so is its gradient.
    if (other.rank === 2) {
      return product(this.reshape([-1, this.dim(-1)]), other).reshape(this.shape.with(-1, other.dim(1)));
    }
    const spread = (x: Tensor) => x.expand([...leading, ...padRank(x.shape, 2).slice(-2)]);
    const result = product(spread(this), spread(other));
    return this.rank === 1 ? result.reshape([...leading, other.dim(-1)]) : result;
  }

  /** The same elements in another shape, of which one length may be -1. */
  reshape(shape: Shape): Tensor {
    const complete = completeShape(this.shape, shape);
    if (sameShape(complete, this.shape)) return this;
    if (this.op.type === "reshape" && !this.op.detached && !this.op.again) return this.inputs[0].reshape(complete);
    return new Tensor({ type: "reshape" }, [this], complete, this.dtype);
  }

  /** With a new axis of length 1 at `axis` of the result. */
  unsqueeze(axis: number): Tensor {
    return this.reshape(this.shape.toSpliced(axisIn("unsqueeze", [...this.shape, 1], axis), 0, 1));
  }

  /** With axis `axes[i]` moved to position i. */
  permute(axes: readonly number[]): Tensor {
    const order = axes.map((axis) => axisIn("permute", this.shape, axis));
    if (order.length !== this.rank || new Set(order).size !== this.rank) {
      throw new ShapeError(`permute: ${formatShape(axes)} must name each axis of ${formatShape(this.shape)} once`);
    }
    if (order.every((axis, position) => axis === position)) return this;
    const { op } = this;
    if (op.type === "permute") return this.inputs[0].permute(order.map((axis) => op.axes[axis]));
    return new Tensor({ type: "permute", axes: order }, [this], order.map((axis) => this.shape[axis]), this.dtype);
  }

  /** With two axes swapped; the last two by default. */
  transpose(first = -2, second = -1): Tensor {
    const [a, b] = [axisIn("transpose", this.shape, first), axisIn("transpose", this.shape, second)];
    return this.permute(this.shape.map((_, axis) => axis === a ? b : axis === b ? a : axis));
  }

  /** Broadcast to `shape`. */
  expand(shape: Shape): Tensor {
    if (!sameShape(commonShape([this.shape, shape]) ?? [NaN], shape)) {
      throw new ShapeError(`expand: cannot broadcast ${formatShape(this.shape)} to ${formatShape(shape)}`);
    }
    const padded = this.reshape(padRank(this.shape, shape.length));
    return sameShape(padded.shape, shape) ? padded : new Tensor({ type: "broadcast" }, [padded], shape, this.dtype);
  }

  /** Positions `start` up to `end` of one axis; negative ones count from its end. */
  slice(axis: number, start: number, end?: number): Tensor {
    const at = axisIn("slice", this.shape, axis);
    const length = this.shape[at];
    const [from, to] = [start, end ?? length].map((position) => position < 0 ? position + length : position);
    if (!(Number.isInteger(from) && from >= 0 && from < to && to <= length)) {
      throw new ShapeError(
        `slice: axis ${axis} of ${formatShape(this.shape)} has no range ${start} to ${end ?? length}`,
      );
    }
    if (to - from === length) return this;
    return new Tensor({ type: "slice", axis: at, start: from }, [this], this.shape.with(at, to - from), this.dtype);
  }

  /** Cut along `axis` into a number of equal parts, or into parts of the given lengths. */
  split(parts: number | readonly number[], axis: number): Tensor[] {
    const length = this.dim(axis);
    const lengths = typeof parts === "number" ? Array<number>(parts).fill(length / parts) : parts;
    if (!lengths.every(Number.isInteger) || lengths.reduce((sum, part) => sum + part, 0) !== length) {
      throw new ShapeError(`split: cannot cut axis ${axis} of ${formatShape(this.shape)} into ${formatShape(lengths)}`);
    }
    let start = 0;
    return lengths.map((part) => this.slice(axis, start, start += part));
  }

  /** Rows by int32 index, like `x[indices]` in PyTorch, except that index -1 is padding and gives zeros. */
  gather(indices: Tensor): Tensor {
    const operands = [floatOperand("gather", this).reshape([this.dim(0), -1]), flatIndices("gather", indices)];
    return new Tensor({ type: "gather" }, operands, [indices.size, operands[0].dim(1)])
      .reshape([...indices.shape, ...this.shape.slice(1)]);
  }

  /** Sums the leading entries into `rows` rows by int32 index; index -1 is padding and is dropped. */
  scatterAdd(indices: Tensor, rows: number): Tensor {
    if (!sameShape(this.shape.slice(0, indices.rank), indices.shape)) {
      throw new ShapeError(
        `scatterAdd: ${formatShape(this.shape)} must start with the indices' ${formatShape(indices.shape)}`,
      );
    }
    const operands = [floatOperand("scatterAdd", this).reshape([indices.size, -1]), flatIndices("scatterAdd", indices)];
    return new Tensor({ type: "scatterAdd" }, operands, [rows, operands[0].dim(1)])
      .reshape([rows, ...this.shape.slice(indices.rank)]);
  }

  /** The same values, through which no gradient flows. */
  detach(): Tensor {
    return new Tensor({ type: "reshape", detached: true }, [this], this.shape, this.dtype);
  }

  /** As float32. */
  toFloat(): Tensor {
    return this.dtype === "float32" ? this : new Tensor({ type: "toFloat" }, [this], this.shape);
  }
}

/** A tensor whose value the backend keeps between runs: a weight, a buffer or an optimizer's state. */
export class Variable extends Tensor {
  /** A variable called `name`. Models get theirs from a `Scope`. */
  constructor(
    readonly name: string,
    shape: Shape,
    /** Its first value, made when a backend first needs it; zeros by default. */
    readonly initial: () => Float32Array = () => new Float32Array(sizeOf(shape)),
  ) {
    super({ type: "variable" }, [], shape);
  }
}

/** An operand of `op` as a float32 tensor. */
export function floatOperand(op: string, operand: Operand): Tensor {
  if (typeof operand === "number") return new Tensor({ type: "constant", data: Float32Array.of(operand) }, [], []);
  if (!(operand instanceof Tensor)) throw new ShapeError(`${op}: expected a tensor or a number, found ${operand}`);
  if (operand.dtype === "float32") return operand;
  throw new ShapeError(`${op}: expected float32, found int32 ${formatShape(operand.shape)}. Call toFloat() on it.`);
}

/** A `unary` node. */
export function unary(fn: UnaryFunction, x: Tensor): Tensor {
  return new Tensor({ type: "unary", fn }, [floatOperand(fn, x)], x.shape);
}

function binary(fn: BinaryFunction, a: Operand, b: Operand): Tensor {
  const inputs = [floatOperand(fn, a), floatOperand(fn, b)];
  return new Tensor({ type: "binary", fn }, inputs, broadcastShapes(fn, inputs.map((input) => input.shape)));
}

function reduce(fn: "sum" | "max", x: Tensor, axes: Axes | undefined, keepAxes: boolean): Tensor {
  const named = new Set(axes === undefined ? x.shape.keys() : [axes].flat().map((axis) => axisIn(fn, x.shape, axis)));
  const kept = x.shape.map((length, axis) => named.has(axis) ? 1 : length);
  const longer = [...x.shape.keys()].filter((axis) => x.shape[axis] !== kept[axis]);
  const result = longer.length === 0
    ? x
    : new Tensor({ type: "reduce", fn, axes: longer }, [floatOperand(fn, x)], kept);
  return keepAxes ? result : result.reshape(kept.filter((_, axis) => !named.has(axis)));
}

/** A `matmul` node that reads a transposed operand in place. */
function product(a: Tensor, b: Tensor): Tensor {
  const last = a.rank - 1;
  const [transposeA, transposeB] = [a, b].map(({ op }) =>
    op.type === "permute" && op.axes.every((axis, position) => position >= last - 1 || axis === position)
  );
  const inputs = [transposeA ? a.inputs[0] : a, transposeB ? b.inputs[0] : b].map((x) => floatOperand("matmul", x));
  return new Tensor({ type: "matmul", transposeA, transposeB }, inputs, a.shape.with(-1, b.dim(-1)));
}

function flatIndices(op: string, indices: Tensor): Tensor {
  if (indices?.dtype !== "int32") throw new ShapeError(`${op}: indices must be an int32 tensor`);
  return indices.reshape([-1]);
}
