// What each op becomes in an exported file: standard operators alone, with lengths that are worked out as it runs.
// So the shapes that the builder notes play no part.
import type { Tensor, Values, Variable } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { cast, elementwise } from "../lowering/elementwise.ts";
import { draws, word } from "../lowering/random.ts";
import { attention } from "./attention.ts";
import type { Shapes } from "./shapes.ts";

/** An export in progress. */
export interface Writing {
  readonly b: Builder;
  readonly shapes: Shapes;
  readonly weights: Values;
  valueOf(node: Tensor): Value;
}

/** The value of a node that is no input. */
export function writeNode(writing: Writing, node: Tensor): Value {
  const { b, shapes } = writing;
  const { op, shape } = node;
  const operands = node.inputs.map(writing.valueOf);
  const [x, y] = operands;
  switch (op.type) {
    case "variable":
      return b.constant("float32", writing.weights.get((node as Variable).name)!.data, shape);
    case "constant":
      return constant(writing, node, op.data);
    case "toFloat":
      return cast(b, x, "float32");
    case "unary":
      return op.fn === "gelu" ? gelu(b, x) : elementwise(b, op, operands);
    case "binary":
    case "where":
      return elementwise(b, op, operands);
    case "reduce":
      return b.op(op.fn === "sum" ? "ReduceSum" : "ReduceMax", [x, b.integers(op.axes)], shape);
    case "reshape":
      return shapes.reshapeLike(x, node);
    case "permute":
      return b.op("Transpose", [x], shape, { perm: op.axes });
    case "broadcast":
      return b.op("Expand", [x, shapes.vector(shapes.lengthsOf(node))], shape);
    case "slice": {
      const startOf = (node: Tensor) => (node.op as typeof op).start;
      const endOf = (node: Tensor) => startOf(node) + node.shape[op.axis];
      const range = [shapes.numberOf(node, startOf), shapes.numberOf(node, endOf), op.axis];
      return b.op("Slice", [x, ...range.map((bound) => shapes.vector([bound]))], shape);
    }
    case "concat":
      return b.op("Concat", operands, shape, { axis: op.axis });
    case "matmul": {
      const perm = [...shape.keys()].toSpliced(-2, 2, node.rank - 1, node.rank - 2);
      const turned = (value: Value, flag: boolean) => flag ? b.op("Transpose", [value], [], { perm }) : value;
      return b.op("MatMul", [turned(x, op.transposeA), turned(y, op.transposeB)], shape);
    }
    case "gather":
      // Index -1 is the last row, which is one of zeros.
      return b.op("Gather", [b.op("Pad", [x, b.integers([0, 0, 1, 0])], []), y], shape);
    case "scatterAdd":
      return scatterAdd(writing, node, x, y);
    case "uniform":
      return uniform(writing, node, op.salt, x);
    case "softmax":
      return b.map("Softmax", [x]);
    case "standardize": {
      const ones = b.op("Expand", [b.scalar(1), shapes.vector(shapes.lengthsOf(node).slice(-1))], []);
      return b.op("LayerNormalization", [x, ones], shape, { epsilon: { float: op.epsilon } });
    }
    case "attention":
      if (!op.dropout) return attention(writing, node, op);
  }
  throw new TypeError(`${op.type} of a training pass has no place in an exported model`);
}

/** A single number may follow the free axes, as the divisor of a mean does. */
function constant({ b, shapes }: Writing, node: Tensor, data: Float32Array | Int32Array): Value {
  const value = node.size > 1 ? 0 : shapes.numberOf(node, ({ op }) => op.type === "constant" ? op.data[0] : NaN);
  if (typeof value === "number") return b.constant(node.dtype, data, node.shape);
  return shapes.reshapeLike(cast(b, value, node.dtype), node);
}

/** The operator `Gelu` is younger than many runtimes. */
function gelu(b: Builder, x: Value): Value {
  const share = b.map("Add", [b.map("Erf", [b.map("Div", [x, Math.SQRT2])]), 1]);
  return b.map("Mul", [b.map("Mul", [x, share]), 0.5]);
}

/** Sums into one more row than is wanted, which index -1 names. */
function scatterAdd({ b, shapes }: Writing, node: Tensor, x: Value, indices: Value): Value {
  const [rows, width] = shapes.lengthsOf(node);
  const spare = shapes.numberOf(node, ({ shape }) => shape[0] + 1);
  const zeros = b.op("Expand", [b.scalar(0), shapes.vector([spare, width])], []);
  const column = b.op("Unsqueeze", [indices, b.integers([1])], []);
  const spread = b.op("Expand", [column, shapes.vector([1, width])], []);
  const sums = b.op("ScatterElements", [zeros, spread, x], [], { reduction: "add" });
  return b.op("Slice", [sums, b.integers([0]), shapes.vector([rows])], node.shape);
}

function uniform({ b, shapes }: Writing, node: Tensor, salt: number, keys: Value): Value {
  const count = shapes.vector([shapes.numberOf(node, ({ size, shape }) => size / shape[0])]);
  const range = [b.integers([0]), count, b.integers([1])].map((bound) => b.op("Squeeze", [bound], []));
  const salted = b.map("Add", [cast(b, b.op("Range", range, []), "uint32"), word(b, salt)]);
  const column = b.op("Reshape", [keys, b.integers([-1, 1])], []);
  return shapes.reshapeLike(draws(b, salted, cast(b, column, "uint32")), node);
}
