// Lets results share kernels: an elementwise one joins the kernel of its latest operand, if it reads that in place.
// So bias, activation and residual become the epilogue of a matmul, and an optimizer's step becomes one kernel.
import type { Op, Tensor } from "../../../core/mod.ts";
import { addReads, type Reads, type Result } from "./results.ts";

/** Nodes that are computed together, element by element at equal positions. */
export interface Group {
  /** The node that needs kernels of its own kind, such as a matmul. The members are then its epilogue. */
  readonly anchor?: Tensor;
  /** Elementwise nodes, each after those that it reads. */
  readonly members: readonly Tensor[];
  /** What it reads from outside. */
  readonly reads: Reads;
}

interface Growing extends Group {
  readonly order: number;
  readonly size: number;
  readonly cost: number;
  /** Bindings for anything but results and leaves. */
  readonly extras: number;
  /** Whether another group reads it, so that it can no longer be put off. */
  needed: boolean;
}

/** The ops that take an epilogue, with the most bindings that they need for partial results and statistics. */
const SCRATCH_BINDINGS: Partial<Record<Op["type"], number>> = {
  matmul: 1,
  reduce: 1,
  scatterAdd: 1,
  softmax: 2,
  standardize: 2,
  standardizeGrad: 4,
};

const MAX_COST = 128;

/** Groups in an order in which they can run. */
export function groupsOf(results: readonly Result[], roots: ReadonlySet<Tensor>, maxBindings: number): Group[] {
  const groups = new Set<Growing>();
  const groupOf = new Map<Tensor, Growing>();
  const readers = Map.groupBy(
    results.flatMap(({ node, reads }) => [...reads.keys()].map((source) => ({ source, node }))),
    ({ source }) => source,
  );

  /** Moves the members of `from` into `into`, unless one kernel cannot do both. */
  function merge(into: Growing, from: Growing): boolean {
    if (into.size !== from.size || (into.anchor && !(into.anchor.op.type in SCRATCH_BINDINGS))) return false;
    const members = [...into.members, ...from.members].sort((a, b) => a.id - b.id);
    const own = new Set(into.anchor ? [into.anchor, ...members] : members);
    const reads = new Map(into.reads);
    addReads(reads, from.reads, true);
    if ([...own].some((node) => reads.get(node) === false)) return false;
    for (const node of own) reads.delete(node);
    const written = [...own].filter((node) => roots.has(node) || readers.get(node)?.some((by) => !own.has(by.node)));
    const [extras, cost] = [into.extras + from.extras, into.cost + from.cost];
    if (reads.size + written.length + extras > maxBindings || cost > MAX_COST) return false;
    Object.assign(into, { members, reads, extras, cost });
    for (const member of from.members) groupOf.set(member, into);
    groups.delete(from);
    return true;
  }

  results.forEach(({ node, elementwise, reads, cost, tables }, order) => {
    const extras = tables + (SCRATCH_BINDINGS[node.op.type] ?? 0);
    const parts = elementwise ? { members: [node] } : { anchor: node, members: [] };
    const group: Growing = { ...parts, reads, cost, extras, order, size: node.size, needed: false };
    groups.add(group);
    groupOf.set(node, group);
    const operands = [...new Set([...reads.keys()].flatMap((source) => groupOf.get(source) ?? []))]
      .sort((a, b) => b.order - a.order);
    const home = elementwise && operands.length > 0 && merge(operands[0], group) ? operands.shift()! : group;
    for (const operand of operands) {
      // Siblings, such as the two moments of Adam, move to their first reader.
      const movable = elementwise && !operand.anchor && !operand.needed;
      if (!movable || !merge(home, operand)) operand.needed = true;
    }
  });
  return [...groups];
}
