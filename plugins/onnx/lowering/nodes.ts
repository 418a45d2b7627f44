// What each op of a graph becomes in ONNX.
import { attentionOperands, type AttentionOptions, sameShape, type Tensor } from "../../../core/mod.ts";
import { broadcastShape } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { type Attention, attention, attentionGradients } from "./attention.ts";
import type { Lowering } from "./context.ts";
import { cast, elementwise } from "./elementwise.ts";
import { concat, expand, permute, slice } from "./movement.ts";
import { layerNorm, standardizeGradient } from "./norms.ts";
import { matmul, sum } from "./products.ts";
import { counters, draws, word } from "./random.ts";
import { gather, scatterAdd } from "./rows.ts";

/** The value of a node that is neither a variable nor a host value. */
export function lowerNode(lowering: Lowering, node: Tensor): Value {
  const { b, valueOf } = lowering;
  const { op, inputs, shape } = node;
  const first = () => valueOf(inputs[0]);
  switch (op.type) {
    case "constant":
      return b.constant("float32", op.data as Float32Array, shape);
    case "unary":
    case "binary":
    case "where":
      return elementwise(b, op, elementwiseOperands(node).map(valueOf));
    case "reduce":
      return op.fn === "sum" ? sum(b, first(), op.axes) : b.op("ReduceMax", [first(), b.integers(op.axes)], shape);
    case "reshape":
      return op.again ? b.op("Identity", [first()], shape) : b.reshape(first(), shape);
    case "permute":
      return permute(b, first(), op.axes);
    case "broadcast":
      return expand(b, first(), shape);
    case "slice":
      return slice(b, first(), op.axis, op.start, shape[op.axis]);
    case "concat":
      return concat(b, inputs.map(valueOf), op.axis);
    case "matmul":
      return matmul(b, first(), valueOf(inputs[1]), op);
    case "gather":
      return gather(b, first(), lowering.indexInputs(node)[0]);
    case "scatterAdd":
      return scatterAdd(b, first(), lowering.indexInputs(node));
    case "uniform": {
      const salted = b.map("Add", [counters(b, [node.size / shape[0]]), word(b, op.salt)]);
      return b.reshape(draws(b, salted, cast(b, b.reshape(first(), [shape[0], 1]), "uint32")), shape);
    }
    case "softmax":
      return b.map("Softmax", [first()]);
    case "standardize":
      return layerNorm(b, first(), op.epsilon).result;
    case "standardizeGrad":
      return standardizeGradient(b, first(), valueOf(inputs[2]), op.epsilon);
    case "attention":
      return attention(b, attentionOf(lowering, node, op));
    case "attentionGrad":
      return concat(
        b,
        attentionGradients(b, attentionOf(lowering, node, op), valueOf(inputs[3]), valueOf(inputs[4])),
        2,
      );
    default:
      throw new TypeError(`${op.type} comes from the host`);
  }
}

/** The inputs of an elementwise node, without the broadcasts that the operator does by itself. */
function elementwiseOperands({ inputs, shape }: Tensor): readonly Tensor[] {
  return inputs.reduce((operands, input, position) => {
    if (input.op.type !== "broadcast") return operands;
    const narrower = operands.with(position, input.inputs[0]);
    return sameShape(broadcastShape(narrower.map((operand) => operand.shape)), shape) ? narrower : operands;
  }, inputs);
}

function attentionOf({ valueOf, tileSize }: Lowering, node: Tensor, options: AttentionOptions): Attention {
  const { q, k, v, mask, randomKeys } = attentionOperands(node, options);
  const optional = { mask: mask && valueOf(mask), randomKeys: randomKeys && valueOf(randomKeys) };
  return { ...options, q: valueOf(q), k: valueOf(k), v: valueOf(v), ...optional, tileSize };
}
