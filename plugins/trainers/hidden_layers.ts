import { nodesOf, type Tensor, type Variable } from "../../core/mod.ts";

/**
 * Of `parameters`, the matrices of those layers that have another layer both before and after them. A layer is a
 * product of data with something that is computed from weights alone.
 */
export function hiddenMatrices(loss: Tensor, parameters: readonly Variable[]): Set<Tensor> {
  const nodes = nodesOf([loss]);
  const matricesIn = new Map<Tensor, readonly Tensor[]>(
    parameters.filter(({ rank }) => rank === 2).map((matrix) => [matrix, [matrix]]),
  );
  const layers = new Map<Tensor, readonly Tensor[]>();
  const [data, followsLayer] = [new Set<Tensor>(), new Set<Tensor>()];
  for (const node of nodes) {
    if (node.op.type === "input" || node.inputs.some((input) => data.has(input))) data.add(node);
    const matrices = [...new Set(node.inputs.flatMap((input) => matricesIn.get(input) ?? []))];
    if (matrices.length > 0 && !data.has(node)) matricesIn.set(node, matrices);
    else if (matrices.length > 0 && node.op.type === "matmul") layers.set(node, matrices);
    if (node.inputs.some((input) => layers.has(input) || followsLayer.has(input))) followsLayer.add(node);
  }
  const precedesLayer = new Set<Tensor>();
  for (const node of nodes.toReversed()) {
    if (layers.has(node) || precedesLayer.has(node)) node.inputs.forEach((input) => precedesLayer.add(input));
  }
  const hidden = new Set([...layers.values()].flat());
  for (const [node, matrices] of layers) {
    if (!followsLayer.has(node) || !precedesLayer.has(node)) matrices.forEach((matrix) => hidden.delete(matrix));
  }
  return hidden;
}
