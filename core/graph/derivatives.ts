// For each op: given the gradient of its result, the gradient of one of its inputs.
import type { Shape } from "../array.ts";
import { constant, where } from "./functions.ts";
import type { BinaryFunction, UnaryFunction } from "./ops.ts";
import { padRank } from "./shapes.ts";
import { Tensor, unary } from "./tensor.ts";
import { ShapeError } from "./tracing.ts";

/** The gradient of input `position`, or nothing where the result does not vary with it. */
export type Pullback = (position: number) => Tensor | undefined;

const UNARY: Record<UnaryFunction, (g: Tensor, x: Tensor, y: Tensor) => Tensor | undefined> = {
  neg: (g) => g.neg(),
  abs: (g, x) => g.mul(x.sign()),
  sign: () => undefined,
  exp: (g, _, y) => g.mul(y),
  log: (g, x) => g.div(x),
  sqrt: (g, _, y) => g.div(y.mul(2)),
  sin: (g, x) => g.mul(x.cos()),
  cos: (g, x) => g.mul(x.sin()).neg(),
  tanh: (g, _, y) => g.mul(constant(1).sub(y.square())),
  erf: (g, x) => g.mul(x.square().neg().exp().mul(2 / Math.sqrt(Math.PI))),
  sigmoid: (g, _, y) => g.mul(y.mul(constant(1).sub(y))),
  gelu: (g, x) => g.mul(unary("geluSlope", x)),
  geluSlope: (g, x) => g.mul(x.square().mul(-0.5).exp().mul(constant(2).sub(x.square())).div(Math.sqrt(2 * Math.PI))),
  isFinite: () => undefined,
};

type BinaryRule = (g: Tensor, a: Tensor, b: Tensor, y: Tensor) => Tensor;

// A tie shares the gradient equally, as in PyTorch.
const ifLess = (g: Tensor, a: Tensor, b: Tensor) => g.mul(a.less(b).add(a.equal(b).mul(0.5)));

const BINARY: Record<BinaryFunction, readonly BinaryRule[]> = {
  add: [(g) => g, (g) => g],
  sub: [(g) => g, (g) => g.neg()],
  mul: [(g, _, b) => g.mul(b), (g, a) => g.mul(a)],
  div: [(g, _, b) => g.div(b), (g, _, b, y) => g.mul(y).div(b).neg()],
  pow: [
    (g, a, b) => where(b.equal(0), 0, g.mul(b).mul(a.pow(b.sub(1)))),
    (g, a, _, y) => where(a.equal(0), 0, g.mul(y).mul(a.log())),
  ],
  maximum: [(g, a, b) => ifLess(g, b, a), (g, a, b) => ifLess(g, a, b)],
  minimum: [(g, a, b) => ifLess(g, a, b), (g, a, b) => ifLess(g, b, a)],
  less: [],
  equal: [],
};

/** Sums over the axes along which a tensor of `shape` was broadcast. */
function unbroadcast(g: Tensor, shape: Shape): Tensor {
  const padded = padRank(shape, g.rank);
  return g.sum([...padded.keys()].filter((axis) => padded[axis] === 1), true).reshape(shape);
}

/** How the gradient `g` of `node` flows to its inputs. Slices are left to the caller, which joins them. */
export function pullback(node: Tensor, g: Tensor): Pullback {
  const { op, inputs } = node;
  const [x] = inputs;
  switch (op.type) {
    case "unary":
      return () => UNARY[op.fn](g, x, node);
    case "binary":
      return (position) => {
        const spread = BINARY[op.fn][position]?.(g, x, inputs[1], node);
        return spread && unbroadcast(spread, inputs[position].shape);
      };
    case "where":
      return (position) =>
        position === 0
          ? undefined
          : unbroadcast(position === 1 ? where(x, g, 0) : where(x, 0, g), inputs[position].shape);
    case "reduce":
      return () => {
        if (op.fn === "sum") return g.expand(x.shape);
        const largest = x.equal(node);
        return largest.mul(g.div(largest.sum(op.axes, true)));
      };
    case "reshape":
      return () => op.detached ? undefined : g.reshape(x.shape);
    case "permute":
      return () => g.permute(op.axes.map((_, axis) => op.axes.indexOf(axis)));
    case "broadcast":
      return () => unbroadcast(g, x.shape);
    case "concat": {
      const parts = g.split(inputs.map((part) => part.shape[op.axis]), op.axis);
      return (position) => parts[position];
    }
    case "matmul": {
      const a = op.transposeA ? x.transpose() : x;
      const b = op.transposeB ? inputs[1].transpose() : inputs[1];
      return (position) => {
        if (position === 0) return op.transposeA ? b.matmul(g.transpose()) : g.matmul(b.transpose());
        return op.transposeB ? g.transpose().matmul(a) : a.transpose().matmul(g);
      };
    }
    case "gather":
      return () => g.scatterAdd(inputs[1], x.dim(0));
    case "scatterAdd":
      return () => g.gather(inputs[1]);
    case "softmax":
      return () => node.mul(g.sub(g.mul(node).sum(-1, true)));
    case "standardize":
      return () => new Tensor({ type: "standardizeGrad", epsilon: op.epsilon }, [x, node, g], x.shape);
    case "attention": {
      const [q, k, v, ...rest] = inputs;
      const lengths = [q.dim(2), k.dim(2), v.dim(2)];
      const shape = q.shape.with(2, lengths[0] + lengths[1] + lengths[2]);
      const parts = new Tensor({ ...op, type: "attentionGrad" }, [q, k, v, node, g, ...rest], shape).split(lengths, 2);
      return (position) => parts[position];
    }
    default:
      throw new ShapeError(`${op.type} has no gradient`);
  }
}
