import { sizeOf } from "../../../core/mod.ts";
import type { OnnxGraph, OnnxNode } from "../format/model.ts";

/** From this many elements on, it matters for how long a tensor is kept. */
const LARGE = 1 << 16;

/**
 * The same graph, arranged so that ONNX Runtime runs its large nodes in the order in which they are listed.
 *
 * The runtime searches depth first from the nodes that nothing reads, taking the last one first. Left alone, it may go
 * through the whole backward pass for one weight's gradient and keep every activation and its gradient for the others.
 * So the list is reversed, and a node that handles a large tensor gets a cheap reader that nothing reads.
 */
export function inListedOrder(graph: OnnxGraph): OnnxGraph {
  const nodes = graph.nodes.flatMap((node, position): OnnxNode[] => {
    const [result] = node.outputs;
    const isLarge = [...node.inputs, ...node.outputs].some(({ shape }) => sizeOf(shape) >= LARGE);
    if (!isLarge || graph.nodes[position + 1]?.inputs.includes(result)) return [node];
    const anchor = { name: `${result.name}_done`, type: "int64", shape: [] } as const;
    return [node, { op: "Size", inputs: [result], outputs: [anchor], attributes: {} }];
  });
  return { ...graph, nodes: nodes.reverse() };
}
