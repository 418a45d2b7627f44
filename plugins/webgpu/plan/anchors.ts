// The kernels of each op that is not computed element by element.
import { attentionOperands, type AttentionOptions, type Feeds, segmentsOf, type Tensor } from "../../../core/mod.ts";
import { type Attention, attentionGradKernels, attentionKernels } from "../kernels/attention.ts";
import { forEachElement, type Reader, type Schedule, type Writer } from "../kernels/common.ts";
import { matmulKernels } from "../kernels/matmul.ts";
import { reduceKernels } from "../kernels/reduce.ts";
import { type RowFunction, rowKernels, SOFTMAX, standardize, standardizeGrad } from "../kernels/rows.ts";
import { scatterKernels, scatterTable, tableSize } from "../kernels/scatter.ts";
import type { Tilings } from "../tuning/candidates.ts";
import type { Storage } from "../wgsl/binding.ts";
import { ravel, unravel } from "../wgsl/index.ts";
import type { Kernel } from "../wgsl/shader.ts";
import { operandsOf } from "./results.ts";

/** What the plan offers to the kernels of a node. */
export interface Surroundings {
  readonly schedule: Schedule;
  readonly tilings: Tilings;
  read(operand: Tensor): Reader;
  /** For the ops that take no epilogue, because they come back to what they have written. */
  storageOf(node: Tensor): Storage;
  /** Integers that the host works out for each run. */
  table(size: number, contents: (feeds: Feeds) => Int32Array): Storage;
  /** What an `attention` node keeps for its gradient. */
  logSumExpOf(attention: Tensor): Storage;
}

/** The kernels that hand each element of `node` to `write`. */
export function anchorKernels(node: Tensor, write: Writer, plan: Surroundings): Kernel[] {
  const { op, inputs, shape } = node;
  const { schedule, tilings, read } = plan;
  const [x] = inputs;
  const overRows = (fn: RowFunction) => {
    const length = node.dim(-1);
    return rowKernels({ fn, rows: node.size / length, length, operands: operandsOf(node).map(read), write }, schedule);
  };
  switch (op.type) {
    case "matmul": {
      const [rows, columns] = shape.slice(-2);
      const sizes = { batches: node.size / (rows * columns), rows, columns, depth: x.dim(op.transposeA ? -2 : -1) };
      return matmulKernels({ ...op, ...sizes, a: read(x), b: read(inputs[1]), write }, tilings.matmul);
    }
    case "reduce":
      return reduceKernels({ fold: op.fn, shape: x.shape, axes: op.axes, read: read(x), write }, schedule);
    case "softmax":
      return overRows(SOFTMAX);
    case "standardize":
      return overRows(standardize(node.dim(-1), op.epsilon));
    case "standardizeGrad":
      return overRows(standardizeGrad(node.dim(-1), op.epsilon));
    case "scatterAdd": {
      const sizes = { count: x.dim(0), rows: shape[0], width: shape[1] };
      const table = plan.table(tableSize(sizes), (feeds) => scatterTable(sizes, segmentsOf(node, feeds)));
      return scatterKernels(sizes, table, read(x), write);
    }
    case "concat":
      return concatKernels(node, op.axis, read, write);
    case "attention":
      return attentionKernels(attentionOf(node, op, node, plan), plan.storageOf(node), tilings.attention);
    case "attentionGrad": {
      const [result, gradient] = inputs.slice(3, 5).map(read);
      const output = plan.storageOf(node);
      return attentionGradKernels(
        attentionOf(node, op, inputs[3], plan),
        { result, gradient, output },
        tilings.attention,
      );
    }
    default:
      throw new TypeError(`${op.type} has no kernel of its own`);
  }
}

/** One kernel for each part, which computes it straight into its place. */
function concatKernels(node: Tensor, axis: number, read: Surroundings["read"], write: Writer): Kernel[] {
  let start = 0;
  return node.inputs.map((part) => {
    const kernel = forEachElement(part.size, (shader, at) => {
      const coordinates = unravel(at, part.shape);
      write(shader, ravel(coordinates.with(axis, coordinates[axis].plus(start)), node.shape), read(part)(shader, at));
    });
    start += part.shape[axis];
    return kernel;
  });
}

function attentionOf(node: Tensor, options: AttentionOptions, forward: Tensor, plan: Surroundings): Attention {
  const { q, k, v, mask, randomKeys } = attentionOperands(node, options);
  const [batch, heads, queries, width] = q.shape;
  return {
    options,
    batch,
    heads,
    queries,
    keys: k.dim(2),
    width,
    q: plan.read(q),
    k: plan.read(k),
    v: plan.read(v),
    mask: mask && plan.read(mask),
    randomKeys: randomKeys && plan.read(randomKeys),
    logSumExp: plan.logSumExpOf(forward),
  };
}
