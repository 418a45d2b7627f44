// Attention in standard operators. With a free number of queries it is a loop over blocks of them, so that its memory
// stays linear in the points.
import { attentionOperands, type AttentionOptions, MASKED_SCORE, type Tensor } from "../../../core/mod.ts";
import { Builder } from "../format/builder.ts";
import { FREE, type Value } from "../format/model.ts";
import { where } from "../lowering/elementwise.ts";
import { isFixed } from "./lengths.ts";
import type { Writing } from "./nodes.ts";

const BLOCK = 256;

/** The value of an `attention` node without dropout. */
export function attention({ b, shapes, valueOf }: Writing, node: Tensor, options: AttentionOptions): Value {
  const { q, k, v, mask } = attentionOperands(node, options);
  const queries = b.map("Mul", [valueOf(q), options.scale]);
  const keys = b.op("Transpose", [valueOf(k)], [], { perm: [0, 1, 3, 2] });
  const visible = mask && b.op("Unsqueeze", [valueOf(mask), b.integers([1, 2])], []);
  function attend(b: Builder, block: Value): Value {
    const scores = b.op("MatMul", [block, keys], []);
    const weights = b.map("Softmax", [visible ? where(b, [visible, scores, b.scalar(MASKED_SCORE)]) : scores]);
    return b.op("MatMul", [weights, valueOf(v)], block.shape);
  }
  const formulas = shapes.formulasOf(q);
  if (isFixed(formulas[2])) return attend(b, queries);

  const [batch, heads, count, width] = shapes.lengthsOf(q);
  // Mod takes the sign of its divisor.
  const missing = b.map("Mod", [b.map("Neg", [shapes.vector([count])]), b.integers([BLOCK])]);
  const padded = b.op("Pad", [queries, shapes.vector([0, 0, 0, 0, 0, 0, missing, 0])], []);
  const blocks = b.op("Reshape", [padded, shapes.vector([batch, heads, -1, BLOCK, width])], []);
  const inner = new Builder(b);
  const blockShape = q.shape.map((length, axis) => axis === 2 ? BLOCK : isFixed(formulas[axis]) ? length : FREE);
  const body = inner.finish([attend(inner, inner.input("float32", blockShape))]);
  const stacked = b.op("Scan", [b.op("Transpose", [blocks], [], { perm: [2, 0, 1, 3, 4] })], [], {
    body,
    num_scan_inputs: 1,
  });
  const inOrder = b.op("Transpose", [stacked], [], { perm: [1, 2, 0, 3, 4] });
  const joined = b.op("Reshape", [inOrder, shapes.vector([batch, heads, -1, width])], []);
  return b.op("Slice", [joined, b.integers([0]), shapes.vector([count]), b.integers([2])], node.shape);
}
