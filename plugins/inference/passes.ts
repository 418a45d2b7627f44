// Cuts a prediction into passes of bounded memory. Each pass has points from all over the shape, as in training.
import { type Batch, nodesOf, type Tensors } from "../../core/mod.ts";
import type { Domain, PointSet } from "../aero/mod.ts";
import { batchOf, type Pick, type Properties } from "./batch.ts";
import { inputsFor, prepared, traceFields } from "./forward.ts";
import { canonicalOrder, windowOf } from "./order.ts";
import type { Trained } from "./trained.ts";

/** The passes for one sample. All have the same shapes. */
export interface Plan {
  readonly passes: number;
  picksOf(pass: number): Pick[];
  /** The model's inputs, with what it prepares. */
  batchOf(pass: number): Batch;
}

const [LEAST_CHUNK, MOST_CHUNK] = [2 ** 12, 2 ** 16];
/** The most elements of one tensor, and the most pairs of a query and a key in one attention. */
const [MOST_ELEMENTS, MOST_PAIRS] = [2 ** 24, 2 ** 26];

/** How many points each set has in a pass, if those that are answered number `chunk` at most. */
function sizesFor(sets: readonly PointSet[], available: (set: PointSet) => number, chunk: number): number[] {
  // Points that see each other keep the proportion that they had in training.
  const mixed = sets.filter(({ role }) => role === "points");
  const factor = Math.max(1, Math.min(...mixed.map((set) => available(set) / set.count)));
  const wanted = (set: PointSet) => Math.min(available(set), Math.ceil(set.count * (mixed.includes(set) ? factor : 1)));
  const answered = sets.filter(({ role }) => role !== "context");
  const parts = Math.ceil(answered.reduce((sum, set) => sum + wanted(set), 0) / chunk);
  return sets.map((set) =>
    answered.includes(set)
      ? Math.ceil(wanted(set) / parts)
      : Math.min(wanted(set), set.count < Infinity ? set.count : MOST_CHUNK)
  );
}

function costOf(fields: Tensors): [elements: number, pairs: number] {
  return nodesOf(Object.values(fields)).reduce(([elements, pairs], { op, size, inputs }) => [
    Math.max(elements, size),
    Math.max(pairs, op.type === "attention" ? inputs[0].dim(2) * inputs[1].dim(2) : 0),
  ], [0, 0]);
}

/** Plans passes that answer all points of `domains`. Without a `chunk`, they are as large as the model allows. */
export function planPasses(trained: Trained, sample: Properties, domains: readonly Domain[], chunk?: number): Plan {
  const { layout, model, seed } = trained;
  const { sets } = layout;
  const orders = new Map([...new Set(sets.map(({ domain }) => domain))].map((domain) => [
    domain,
    canonicalOrder(sample[`${domain}_position`]),
  ]));
  const available = ({ domain }: PointSet) => orders.get(domain)!.length;

  function planFor(chunk: number): Plan {
    const sizes = sizesFor(sets, available, chunk);
    const counts = sets.map((set, at) =>
      set.role !== "context" && domains.includes(set.domain) ? Math.ceil(available(set) / sizes[at]) : 0
    );
    const picksOf = (pass: number) =>
      sets.map((set, at) => ({
        set,
        rows: windowOf(orders.get(set.domain)!, set.role === "context" ? 0 : pass * sizes[at], sizes[at]),
      }));
    return {
      passes: Math.max(...counts),
      picksOf,
      batchOf: (pass) => prepared(model, batchOf(layout, sample, picksOf(pass))),
    };
  }

  const smallest = planFor(chunk ?? LEAST_CHUNK);
  if (chunk !== undefined || smallest.passes === 1) return smallest;
  const measure = (plan: Plan) => costOf(traceFields(model, layout, seed, inputsFor(plan.batchOf(0))));
  // What the context costs in any case is no reason for smaller passes.
  const limits = measure(smallest).map((cost, at) => Math.max(cost, [MOST_ELEMENTS, MOST_PAIRS][at]));
  for (let size = MOST_CHUNK; size > LEAST_CHUNK; size /= 2) {
    const plan = planFor(size);
    if (measure(plan).every((cost, at) => cost <= limits[at])) return plan;
  }
  return smallest;
}
