// A graph's shapes are plain numbers. Which of them follow a free axis is found by tracing again with that axis longer,
// and what was found is then tried on a much smaller and a much larger trace.
import { EddyError, nodesOf, type Tensor, type Tensors } from "../../../core/mod.ts";

/** The length of each free axis, by its name. */
export type Sizes = Readonly<Record<string, number>>;

/** A number as `constant` plus each free axis times its factor. Axes that play no part are left out. */
export interface Formula {
  readonly constant: number;
  readonly factors: Readonly<Record<string, number>>;
}

/** One trace that stands for all sizes. */
export interface GeneralTrace {
  readonly outputs: Tensors;
  /** Each after its inputs. */
  readonly nodes: readonly Tensor[];
  /** The formula for a number that `read` takes from a node, or nothing if it is no sum of multiples of the axes. */
  formulaOf(node: Tensor, read: (node: Tensor) => number): Formula | undefined;
}

/** The first primes from `least` on. No product of a model's own lengths gives one, and no two are equal. */
function primes(least: number, count: number): number[] {
  const found: number[] = [];
  for (let candidate = least; found.length < count; candidate++) {
    let divisor = 2;
    while (candidate % divisor !== 0) divisor++;
    if (divisor === candidate) found.push(candidate);
  }
  return found;
}

/** The error for a node that cannot be written for all sizes. */
export function notGeneral(node: Tensor, fault: string): EddyError {
  return new EddyError(
    `${node.module ? `in module ${node.module}: ` : ""}${node.op.type}: ${fault}, so the model cannot be exported ` +
      "with a free number of points. Lengths and constants may only be sums of multiples of such numbers.",
  );
}

/** All of a node that must not change with the sizes. */
function structureOf({ op, inputs, rank, dtype, size }: Tensor, places: ReadonlyMap<Tensor, number>): string {
  const details = op.type === "constant" ? size > 1 && op.data.join() : JSON.stringify({ ...op, start: undefined });
  return `${details} ${rank} ${dtype} ${inputs.map((input) => places.get(input))}`;
}

function listed(outputs: Tensors) {
  const nodes = nodesOf(Object.values(outputs));
  const places = new Map(nodes.map((node, place) => [node, place]));
  return { outputs, nodes, places, structure: nodes.map((node) => structureOf(node, places)) };
}

/** Traces at several sizes of the free `axes`, and compares. */
export function traceGenerally(axes: readonly string[], trace: (sizes: Sizes) => Tensors): GeneralTrace {
  const [usual, longer, small, large] = [1009, 1511, 53, 20011].map((least): Sizes =>
    Object.fromEntries(primes(least, axes.length).map((length, at) => [axes[at], length]))
  );
  const base = listed(trace(usual));
  const others = [...axes.map((axis) => ({ ...usual, [axis]: longer[axis] })), small, large].map((sizes) => {
    const { nodes, structure } = listed(trace(sizes));
    const odd = base.nodes.find((_, place) => structure[place] !== base.structure[place]);
    if (!odd && nodes.length === base.nodes.length) return { sizes, nodes };
    throw notGeneral(odd ?? nodes.at(-1)!, "the forward pass differs from one number of points to another");
  });
  return {
    ...base,
    formulaOf(node, read) {
      const [own, place] = [read(node), base.places.get(node)!];
      const found = others.map(({ nodes }) => read(nodes[place]));
      if (found.every((value) => Object.is(value, own))) return { constant: own, factors: {} };
      const factors = axes.map((axis, at) => [axis, (found[at] - own) / (longer[axis] - usual[axis])] as const)
        .filter(([, factor]) => factor !== 0);
      const growth = (sizes: Sizes) => factors.reduce((sum, [axis, factor]) => sum + factor * sizes[axis], 0);
      const constant = own - growth(usual);
      const holds = others.every(({ sizes }, at) => constant + growth(sizes) === found[at]);
      const isWhole = [constant, ...factors.map(([, factor]) => factor)].every(Number.isInteger);
      return holds && isWhole ? { constant, factors: Object.fromEntries(factors) } : undefined;
    },
  };
}

/** Whether a formula gives the same number at all sizes. */
export function isFixed(formula: Formula | undefined): boolean {
  return formula !== undefined && Object.keys(formula.factors).length === 0;
}

/** The name of the axis, if the formula is just that. */
export function soleAxis(formula: Formula | undefined): string | undefined {
  const [[axis, factor] = [], ...more] = Object.entries(formula?.factors ?? {});
  return formula?.constant === 0 && factor === 1 && more.length === 0 ? axis : undefined;
}
