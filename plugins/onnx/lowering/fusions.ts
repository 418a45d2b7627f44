// Groups of nodes that are computed as one. What they make needless is dropped when the model is finished.
import { sameShape, type Tensor } from "../../../core/mod.ts";
import type { Value } from "../format/model.ts";
import type { Lowering } from "./context.ts";
import { elementwise } from "./elementwise.ts";
import { layerNorm } from "./norms.ts";
import { matmul } from "./products.ts";
import { scan } from "./scan.ts";

/** Computes a `binary` node of operands `x` and `y` together with what `x` comes from, if that has the right form. */
type Fusion = (lowering: Lowering, x: Tensor, y: Tensor) => Value | undefined;

const FUSIONS: Readonly<Record<string, readonly Fusion[]>> = {
  add: [productWithBias, productWithAddend, normWithWeightAndBias],
  mul: [normWithWeight, geluGradient],
};

/** The value of `node`, if it ends a group that has a faster form. */
export function fused(lowering: Lowering, { op, inputs, shape, size }: Tensor): Value | undefined {
  if (op.type !== "binary") return undefined;
  for (const fusion of FUSIONS[op.fn] ?? []) {
    for (const [x, y] of [inputs, inputs.toReversed()]) {
      const value = x.size === size ? fusion(lowering, x, y) : undefined;
      if (value) return lowering.b.reshape(value, shape);
    }
  }
}

/** Whether `row` holds one number for each position of the last axis of `x`. */
function isRowOf(x: Tensor, row: Tensor): boolean {
  return row.size === x.shape.at(-1) && row.size === row.shape.at(-1);
}

function productWithBias({ b, valueOf, isReadOnce }: Lowering, x: Tensor, bias: Tensor): Value | undefined {
  const product = x.op.type === "reshape" ? x.inputs[0] : x;
  if (product.op.type !== "matmul" || product.rank !== 2 || !isRowOf(x, bias) || !isRowOf(product, bias)) return;
  if (!isReadOnce(x) || !isReadOnce(product)) return;
  const [left, right] = product.inputs.map(valueOf);
  return matmul(b, left, right, { ...product.op, plus: b.reshape(valueOf(bias), [bias.size]) });
}

/** A node as a multiple of another one. */
function asMultiple(node: Tensor, { isReadOnce }: Lowering): [of: Tensor, factor: number] {
  if (node.op.type !== "binary" || node.op.fn !== "mul" || !isReadOnce(node)) return [node, 1];
  const [x, { op, size }] = node.inputs;
  // With a factor of 0 the runtime would not read the operand, and so lose a NaN in it.
  return op.type === "constant" && size === 1 && op.data[0] !== 0 ? [x, op.data[0]] : [node, 1];
}

/** α·A·B + β·C is one operator. Muon's iteration consists of nothing else. */
function productWithAddend(lowering: Lowering, x: Tensor, y: Tensor): Value | undefined {
  const { b, valueOf, isReadOnce } = lowering;
  const [[product, scale], [addend, plusScale]] = [asMultiple(x, lowering), asMultiple(y, lowering)];
  if (product.op.type !== "matmul" || product.rank !== 2 || !isReadOnce(product)) return;
  // A product that waited for its addend would keep its operands in memory.
  if (!sameShape(product.shape, addend.shape) || product.id < addend.id) return;
  const [left, right] = product.inputs.map(valueOf);
  return matmul(b, left, right, { ...product.op, scale, plus: valueOf(addend), plusScale });
}

function normWithWeight({ b, valueOf }: Lowering, x: Tensor, ...affine: Tensor[]): Value | undefined {
  if (x.op.type !== "standardize" || !affine.every((row) => isRowOf(x, row))) return;
  return layerNorm(b, valueOf(x.inputs[0]), x.op.epsilon, affine.map(valueOf)).result;
}

function normWithWeightAndBias(lowering: Lowering, x: Tensor, bias: Tensor): Value | undefined {
  if (x.op.type !== "binary" || x.op.fn !== "mul" || !lowering.isReadOnce(x)) return;
  return normWithWeight(lowering, x.inputs[0], x.inputs[1], bias);
}

/** It takes ten passes and several temporaries, so a large one is done in blocks that stay in the cache. */
function geluGradient({ b, valueOf, isReadOnce, tileSize }: Lowering, x: Tensor, g: Tensor): Value | undefined {
  if (x.op.type !== "unary" || x.op.fn !== "geluSlope" || g.size !== x.size || !isReadOnce(x)) return;
  const most = Math.floor(tileSize / 8);
  let block = Math.min(x.size, most);
  while (x.size % block !== 0) block--;
  if (block < most / 16) return;
  const stacked = [x.inputs[0], g].map((node) => b.reshape(valueOf(node), [x.size / block, block]));
  return scan(b, { carried: [], stacked }, (b, { stacked: [part, gPart] }) => {
    return { carried: [], stacked: [b.map("Mul", [gPart, elementwise(b, x.op, [part])])] };
  }).stacked[0];
}
