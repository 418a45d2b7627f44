// Which values a graph in float16 keeps as halves. All arithmetic stays float32.
import type { Tensor } from "../../../core/mod.ts";
import type { Group } from "./groups.ts";
import { isLeaf, VIEWS } from "./results.ts";

const PRODUCTS = new Set(["matmul", "attention", "attentionGrad"]);

/**
 * The activations and gradients that the products of modules read, which is where the traffic is. Weights, inputs and
 * what leaves the graph keep their precision, and so do the products of an optimizer, which belong to no module.
 */
export function halvesOf(groups: readonly Group[], roots: ReadonlySet<Tensor>): Set<Tensor> {
  const halves = new Set<Tensor>();
  for (const { anchor } of groups) {
    if (!anchor?.module || !PRODUCTS.has(anchor.op.type)) continue;
    // A mask and random keys come after these.
    for (let operand of anchor.inputs.slice(0, anchor.op.type === "attentionGrad" ? 5 : 3)) {
      while (VIEWS.has(operand.op.type) && !roots.has(operand)) [operand] = operand.inputs;
      // Attention keeps running sums in its result.
      if (!isLeaf(operand) && !roots.has(operand) && !operand.op.type.startsWith("attention")) halves.add(operand);
    }
  }
  return halves;
}
