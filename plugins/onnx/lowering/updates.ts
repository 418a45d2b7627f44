// An optimizer does the same few dozen steps for each of hundreds of small variables. Each operator call has a fixed
// cost, and a small one runs on one thread. So updates of one shape and one form are stacked and computed together.
import { type Tensor, Variable } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { type Lowering, remembered } from "./context.ts";
import { elementwise, elementwiseName } from "./elementwise.ts";
import { concat, expand } from "./movement.ts";
import { matmul, sum } from "./products.ts";

/** Variables whose values lie one after the other in one tensor. */
export interface Pack {
  readonly variables: readonly Variable[];
  readonly value: Value;
}

/** Steps further back than this are not compared, which also bounds the recursion. */
const DEPTH = 64;

/** A product of larger operands is worth a call of its own. */
const LARGEST_STACKED_OPERAND = 1 << 16;

/** The new values of all updated variables. */
export function lowerUpdates(lowering: Lowering, updates: ReadonlyMap<Variable, Tensor>): Pack[] {
  const [formOf, stack] = [formFinder(), stacker(lowering)];
  const alike = Map.groupBy(updates.keys(), (variable) => `${variable.shape} ${formOf(updates.get(variable)!, DEPTH)}`);
  return [...alike.values()].flatMap((group) => {
    const count = Math.max(1, Math.floor(lowering.tileSize / 4 / group[0].size));
    return Array.from({ length: Math.ceil(group.length / count) }, (_, index) => {
      const variables = group.slice(index * count, (index + 1) * count);
      const nodes = variables.map((variable) => updates.get(variable)!.toFloat());
      if (nodes.length === 1) return { variables, value: lowering.valueOf(nodes[0]) };
      return { variables, value: expand(lowering.b, stack(nodes, DEPTH), [nodes.length, nodes[0].size]) };
    });
  });
}

/** What a node does, if it can be done on a stack. The nodes of modules make gradients, and are not the optimizer's. */
function stepOf({ op, inputs, size, rank, module }: Tensor): string | undefined {
  if (module) return undefined;
  if (op.type === "reshape") return op.again || inputs[0].dtype !== "float32" ? undefined : "reshape";
  if (op.type === "reduce") {
    return op.fn === "sum" && size === 1 && inputs[0].size <= LARGEST_STACKED_OPERAND ? "sum" : undefined;
  }
  if (op.type !== "matmul") {
    return inputs.every((input) => input.size === 1 || input.size === size) ? elementwiseName(op) : undefined;
  }
  const isSmall = rank === 2 && inputs.every((input) => input.size <= LARGEST_STACKED_OPERAND);
  return isSmall ? `matmul ${inputs.map(({ shape }) => shape)} ${op.transposeA} ${op.transposeB}` : undefined;
}

/** The step of `node` for `count` nodes. An operand has a row for each, or is a single row if all share it. */
function stackedStep(b: Builder, { op, inputs, size }: Tensor, operands: readonly Value[], count: number): Value {
  if (op.type === "reshape") return operands[0];
  if (op.type !== "reduce" && op.type !== "matmul") return elementwise(b, op, operands);
  const [x, y] = operands.map((operand, position) => expand(b, operand, [count, inputs[position].size]));
  if (op.type === "reduce") return sum(b, x, [1]);
  const product = matmul(b, b.reshape(x, [count, ...inputs[0].shape]), b.reshape(y, [count, ...inputs[1].shape]), op);
  return b.reshape(product, [count, size]);
}

/** Makes a function that gives the same number to nodes that are computed by the same steps. */
function formFinder(): (node: Tensor, depth: number) => number {
  const [byNode, bySteps] = [new Map<string, number>(), new Map<string, number>()];
  const formOf = (node: Tensor, depth: number): number =>
    remembered(byNode, `${node.id} ${depth}`, () => {
      const step = depth > 0 && stepOf(node);
      const steps = step ? `${step} ${node.inputs.map((input) => formOf(input, depth - 1))}` : `${node.size}`;
      return remembered(bySteps, steps, () => bySteps.size);
    });
  return formOf;
}

/** Makes a function that computes nodes of one form as the rows of a matrix, or as a single row if all are the same. */
function stacker({ b, valueOf, packedInput }: Lowering): (nodes: readonly Tensor[], depth: number) => Value {
  const known = new Map<string, Value>();
  const stack = (nodes: readonly Tensor[], depth: number): Value =>
    remembered(known, `${nodes.map(({ id }) => id)}`, () => {
      const [first] = nodes;
      if (nodes.every((node) => node === first)) return b.reshape(valueOf(first), first.size > 1 ? [first.size] : []);
      if (nodes.every((node) => node instanceof Variable)) return packedInput(nodes);
      if (depth > 0 && stepOf(first)) {
        const operands = first.inputs.map((_, position) =>
          stack(nodes.map(({ inputs }) => inputs[position]), depth - 1)
        );
        return stackedStep(b, first, operands, nodes.length);
      }
      const values = nodes.map(valueOf);
      if (values.every((value) => value === values[0])) return stack([first], 0);
      const rows = values.map((value) => b.reshape(value, first.rank > 0 ? first.shape : [1]));
      return b.reshape(concat(b, rows, 0), [nodes.length, first.size]);
    });
  return stack;
}
