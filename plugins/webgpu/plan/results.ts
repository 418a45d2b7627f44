// Decides which nodes are results in their own right. All others are computed inside the kernels of their consumers.
import { isHostValue, type Tensor } from "../../../core/mod.ts";

/** Results and leaves that something reads. True means only at the position that it is writing. */
export type Reads = Map<Tensor, boolean>;

/** What a node takes, with all that is computed inside it. */
export interface Expression {
  readonly reads: Reads;
  /** Roughly, the number of operations. */
  readonly cost: number;
  /** Bindings for indices. */
  readonly tables: number;
}

/** A node that is not computed inside another. */
export interface Result extends Expression {
  readonly node: Tensor;
  readonly elementwise: boolean;
}

/** The ops that only rearrange elements. */
export const VIEWS: ReadonlySet<string> = new Set(["reshape", "permute", "broadcast", "slice"]);
const ELEMENTWISE = new Set(["unary", "binary", "where", "gather", "uniform"]);
const READS_ONCE = new Set([...ELEMENTWISE, "reduce", "scatterAdd", "concat"]);
const COSTLY = new Set(["exp", "log", "sin", "cos", "tanh", "erf", "sigmoid", "gelu", "geluSlope", "pow"]);

// This bounds the size of a shader, and with it the time to compile it.
const MAX_EXPRESSION_COST = 64;
// What may be computed again for each element that it is broadcast to.
const MAX_REPEATED_COST = 3;

/** Whether a node is a number that goes into the source of a shader. */
export function isLiteral(node: Tensor): boolean {
  return node.op.type === "constant" && node.size === 1 && node.dtype === "float32";
}

/** Whether a node's value is there before any kernel runs. */
export function isLeaf(node: Tensor): boolean {
  return isHostValue(node) || node.inputs.length === 0;
}

/** The float operands that the kernels of a node read. */
export function operandsOf({ op, inputs }: Tensor): readonly Tensor[] {
  if (op.type === "standardizeGrad") return [inputs[0], inputs[2]];
  return inputs.filter(({ dtype }) => dtype === "float32");
}

/** The results, in order, that `roots` take. `nodes` are all that those need, in order. */
export function resultsOf(nodes: readonly Tensor[], roots: ReadonlySet<Tensor>, maxBindings: number): Result[] {
  const results = new Set(roots);
  const expressions = new Map<Tensor, Expression>();
  const isView = (node: Tensor) => VIEWS.has(node.op.type) && !isLeaf(node) && !roots.has(node);
  const isElementwise = (node: Tensor) => ELEMENTWISE.has(node.op.type) || VIEWS.has(node.op.type);
  const computed = nodes.filter((node) => !isLeaf(node) && !isView(node));

  /** The node behind any views, and how `consumer` reaches its elements. */
  function trace(consumer: Tensor, operand: Tensor) {
    // What is computed `again` must not join the kernels of the forward pass, and so be kept from then on.
    const keepsPlace = ({ op }: Tensor) =>
      op.type === "reshape" ? !op.again : ["unary", "binary", "where"].includes(op.type);
    let aligned = keepsPlace(consumer) && consumer.size === operand.size;
    let repeated = !READS_ONCE.has(consumer.op.type) || (isElementwise(consumer) && consumer.size > operand.size);
    let source = operand;
    for (; isView(source); source = source.inputs[0]) {
      aligned &&= keepsPlace(source);
      repeated ||= source.op.type === "broadcast";
    }
    return { source, aligned, repeated };
  }

  function expressionOf(node: Tensor): Expression {
    const { op } = node;
    const reads: Reads = new Map();
    let cost = op.type === "uniform" || ("fn" in op && COSTLY.has(op.fn)) ? 8 : 1;
    let tables = node.inputs.some(({ dtype }) => dtype === "int32") ? 1 : 0;
    for (const operand of new Set(operandsOf(node))) {
      const { source, aligned } = trace(node, operand);
      const inner = results.has(source) ? undefined : expressions.get(source);
      if (inner) [cost, tables] = [cost + inner.cost, tables + inner.tables];
      if (!isLiteral(source)) addReads(reads, inner?.reads ?? new Map([[source, true]]), aligned);
    }
    return { reads, cost, tables };
  }

  const consumers = Map.groupBy(
    computed.flatMap((node) => [...new Set(operandsOf(node))].map((operand) => ({ node, ...trace(node, operand) }))),
    ({ source }) => source,
  );
  // One binding is for the result, and one for the table of a scatter that reads it.
  const fits = ({ reads, cost, tables }: Expression) =>
    reads.size + tables + 2 <= maxBindings && cost <= MAX_EXPRESSION_COST;

  for (const node of computed) {
    if (!isElementwise(node)) {
      results.add(node);
      continue;
    }
    const inner = operandsOf(node).map((operand) => trace(node, operand).source)
      .filter((source) => expressions.has(source))
      .sort((a, b) => expressions.get(b)!.reads.size - expressions.get(a)!.reads.size);
    for (const source of inner) if (!fits(expressionOf(node))) results.add(source);
    const expression = expressionOf(node);
    expressions.set(node, expression);

    const uses = consumers.get(node) ?? [];
    const cheap = expression.cost <= MAX_REPEATED_COST && expression.reads.size + expression.tables <= 1;
    const inlined = (use: typeof uses[number]) => !use.repeated || (cheap && isElementwise(use.node));
    if (uses.length > 1 || !uses.every(inlined)) results.add(node);
  }

  return computed.filter((node) => results.has(node))
    .map((node) => ({ node, elementwise: isElementwise(node), ...expressionOf(node) }));
}

/** Adds `more`, which are reached at the same position only if `aligned`. */
export function addReads(reads: Reads, more: Reads, aligned: boolean): void {
  for (const [source, inPlace] of more) reads.set(source, aligned && inPlace && reads.get(source) !== false);
}
