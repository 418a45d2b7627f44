import { nodesOf, type Tensor, type Variable } from "../../core/mod.ts";

/** Of `parameters`, the matrices of those layers that have another layer both before and after them. */
export function hiddenMatrices(loss: Tensor, parameters: readonly Variable[]): Set<Tensor> {
  const nodes = nodesOf([loss]);
  const matrixIn = new Map<Tensor, Tensor>(
    parameters.filter(({ rank }) => rank === 2).map((matrix) => [matrix, matrix]),
  );
  const layers = new Map<Tensor, Tensor>();
  const followsLayer = new Set<Tensor>();
  for (const node of nodes) {
    const matrix = node.inputs.map((input) => matrixIn.get(input)).find(Boolean);
    if (matrix && node.op.type === "matmul") layers.set(node, matrix);
    else if (matrix && ["reshape", "permute", "slice", "broadcast", "concat"].includes(node.op.type)) {
      matrixIn.set(node, matrix);
    }
    if (node.inputs.some((input) => layers.has(input) || followsLayer.has(input))) followsLayer.add(node);
  }
  const precedesLayer = new Set<Tensor>();
  for (const node of nodes.toReversed()) {
    if (layers.has(node) || precedesLayer.has(node)) node.inputs.forEach((input) => precedesLayer.add(input));
  }
  const hidden = new Set(layers.values());
  for (const [node, matrix] of layers) if (!followsLayer.has(node) || !precedesLayer.has(node)) hidden.delete(matrix);
  return hidden;
}
