import type { AttentionOptions } from "./ops.ts";
import { Tensor, type Variable } from "./tensor.ts";
import { inModule } from "./tracing.ts";

/** What a backend compiles: a static computation for inputs of fixed shapes. */
export interface Graph {
  /** Read back after each run. A graph without outputs reads nothing back. */
  readonly outputs: Readonly<Record<string, Tensor>>;
  /** New values of variables. All nodes see the old values; the new ones take effect together, after the run. */
  readonly updates?: ReadonlyMap<Variable, Tensor>;
  /** Lets a backend keep the operands of products in float16. A value beyond its range becomes infinite. */
  readonly precision?: "float16";
}

/** Whether a node's value comes from the host on each run, through `hostValue`: inputs, and all that is int32. */
export function isHostValue(node: Tensor): boolean {
  return node.op.type === "input" || node.op.type === "toFloat" || node.dtype === "int32";
}

/** All nodes that `roots` need, each after its inputs. The search does not go behind a node that `isLeaf`. */
export function nodesOf(roots: Iterable<Tensor>, isLeaf: (node: Tensor) => boolean = () => false): Tensor[] {
  const found = new Set(roots);
  for (const node of found) if (!isLeaf(node)) node.inputs.forEach((input) => found.add(input));
  return [...found].sort((a, b) => a.id - b.id);
}

/** The nodes that a backend deals with, in an order in which it can compute them. Host values are leaves. */
export function scheduleOf({ outputs, updates }: Graph): Tensor[] {
  return nodesOf([...Object.values(outputs), ...updates?.values() ?? []], isHostValue);
}

/** `tensors` as they would be had the keys of `replacements` been its values, such as weights by their averages. */
export function substitute(
  tensors: Readonly<Record<string, Tensor>>,
  replacements: ReadonlyMap<Tensor, Tensor>,
): Record<string, Tensor> {
  const replaced = new Map(replacements);
  for (const node of nodesOf(Object.values(tensors), (node) => replacements.has(node))) {
    if (replaced.has(node) || !node.inputs.some((input) => replaced.has(input))) continue;
    const inputs = node.inputs.map((input) => replaced.get(input) ?? input);
    replaced.set(node, inModule(node.module, () => new Tensor(node.op, inputs, node.shape, node.dtype)));
  }
  return Object.fromEntries(Object.entries(tensors).map(([name, tensor]) => [name, replaced.get(tensor) ?? tensor]));
}

/** The inputs of an `attention` or `attentionGrad` node by name. */
export interface AttentionOperands {
  readonly q: Tensor;
  readonly k: Tensor;
  readonly v: Tensor;
  readonly mask?: Tensor;
  readonly randomKeys?: Tensor;
}

/** Names the inputs that an `attention` node and its `attentionGrad` share. */
export function attentionOperands({ inputs }: Tensor, { masked, dropout }: AttentionOptions): AttentionOperands {
  const [q, k, v] = inputs;
  return { q, k, v, mask: masked ? inputs.at(dropout ? -2 : -1) : undefined, randomKeys: dropout && inputs.at(-1) };
}
