// What every backend wants done to a graph first. Dead nodes never reach a backend, and a transposed operand is folded
// into its product when that is traced.
import { sameShape } from "../array.ts";
import { constant } from "./functions.ts";
import { type Graph, isHostValue, scheduleOf } from "./graph.ts";
import { Tensor } from "./tensor.ts";
import { inModule } from "./tracing.ts";

/** Only what float32 arithmetic rounds the same way on the host as on any device. */
const FOLDS: Readonly<Record<string, (a: number, b: number) => number>> = {
  neg: (a) => -a,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  maximum: Math.max,
  minimum: Math.min,
};

function numberIn({ op, size }: Tensor): number | undefined {
  return op.type === "constant" && size === 1 ? op.data[0] : undefined;
}

/** What a node with these inputs comes to without any work, if anything. */
function folded({ op, shape }: Tensor, inputs: readonly Tensor[]): Tensor | undefined {
  const numbers = inputs.map(numberIn);
  const fn = op.type === "unary" || op.type === "binary" ? op.fn : "";
  if (fn in FOLDS && !numbers.includes(undefined)) return constant([FOLDS[fn](numbers[0]!, numbers[1]!)], shape);
  if (op.type === "reshape" && numbers[0] !== undefined) return constant([numbers[0]], shape);
  const kept = numbers[1] === 1 && (fn === "mul" || fn === "div")
    ? inputs[0]
    : numbers[0] === 1 && fn === "mul"
    ? inputs[1]
    : undefined;
  return kept && sameShape(kept.shape, shape) ? kept : undefined;
}

/** What two nodes share if they have the same value. */
function identityOf({ op, inputs, shape, id, size }: Tensor): string {
  if (op.type === "variable" || (op.type === "constant" && size > 1024)) return `#${id}`;
  const details = op.type === "constant"
    ? new Int32Array(op.data.buffer, op.data.byteOffset, size).join()
    : JSON.stringify(op);
  return `${details} [${shape}] ${inputs.map((input) => input.id)}`;
}

/** The same graph with each repeated computation done once, and with arithmetic on single constants done now. */
export function simplify(graph: Graph): Graph {
  const [replacements, known] = [new Map<Tensor, Tensor>(), new Map<string, Tensor>()];
  for (const node of scheduleOf(graph)) {
    const inputs = isHostValue(node) ? [] : node.inputs.map((input) => replacements.get(input)!);
    // Each inner node is made anew, even an unchanged one, so that the new nodes keep the order of the old.
    const candidate = inputs.length === 0
      ? node
      : folded(node, inputs) ?? inModule(node.module, () => new Tensor(node.op, inputs, node.shape));
    const identity = `${candidate.dtype} ${identityOf(candidate)}`;
    if (!known.has(identity)) known.set(identity, candidate);
    replacements.set(node, known.get(identity)!);
  }
  return {
    outputs: Object.fromEntries(Object.entries(graph.outputs).map(([name, node]) => [name, replacements.get(node)!])),
    updates: new Map([...graph.updates ?? []].map(([variable, node]) => [variable, replacements.get(node)!])),
  };
}
