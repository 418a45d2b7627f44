// Decides which nodes share a kernel. First, which nodes are results in their own right; all others are computed
// inside their consumers. Then, which of those results can be worked out by the kernel of an earlier one.
import { isHostValue, type Tensor } from "../../../core/mod.ts";

/** Nodes that are computed together, element by element at equal positions. */
export interface Group {
  /** The node that needs kernels of its own kind, such as a matmul. The members are then its epilogue. */
  readonly anchor?: Tensor;
  /** Elementwise nodes, each after those that it reads. */
  readonly members: Tensor[];
  /** The results of other groups and the leaves that it reads. True means only at the position being written. */
  readonly reads: Reads;
  /** Roughly, the number of operations in its members. */
  cost: number;
}

type Reads = Map<Tensor, boolean>;

/** An elementwise node with all that is computed inside it. */
interface Expression {
  readonly reads: Reads;
  readonly cost: number;
  /** Bindings for indices. */
  readonly tables: number;
}

const VIEWS = new Set(["reshape", "permute", "broadcast", "slice"]);
const ELEMENTWISE = new Set(["unary", "binary", "where", "gather", "uniform"]);
const READS_ONCE = new Set([...ELEMENTWISE, "reduce", "scatterAdd", "concat"]);
const TAKES_EPILOGUE = new Set(["matmul", "reduce", "scatterAdd", "softmax", "standardize", "standardizeGrad"]);
const COSTLY = new Set(["exp", "log", "sin", "cos", "tanh", "erf", "sigmoid", "gelu", "geluSlope", "pow"]);

// These bound the size of a shader, and with it the time to compile it.
const MAX_EXPRESSION_COST = 64;
const MAX_GROUP_COST = 128;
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

/** Groups, in an order in which they can run, that compute `roots`. `nodes` are all that those need, in order. */
export function fuse(nodes: readonly Tensor[], roots: ReadonlySet<Tensor>, maxBindings: number): Group[] {
  const results = new Set(roots);
  const expressions = new Map<Tensor, Expression>();
  const isView = (node: Tensor) => VIEWS.has(node.op.type) && !isLeaf(node) && !roots.has(node);
  const isElementwise = (node: Tensor) => ELEMENTWISE.has(node.op.type) || VIEWS.has(node.op.type);
  const computed = nodes.filter((node) => !isLeaf(node) && !isView(node));

  /** The node behind any views, and how `consumer` reaches its elements. */
  function trace(consumer: Tensor, operand: Tensor) {
    const keepsPlace = (node: Tensor) => ["reshape", "unary", "binary", "where"].includes(node.op.type);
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
  // One binding is for the result, and one for a table or the offset in a concat.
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

  const inOrder = computed.filter((node) => results.has(node));
  return gather(inOrder.map((node) => ({ node, anchors: !isElementwise(node), ...expressionOf(node) })), maxBindings);
}

function addReads(reads: Reads, more: Reads, aligned: boolean): void {
  for (const [source, inPlace] of more) reads.set(source, aligned && inPlace && reads.get(source) !== false);
}

/** Lets each elementwise result join the group of its latest operand, if it reads that group in place. */
function gather(results: readonly (Expression & { node: Tensor; anchors: boolean })[], maxBindings: number): Group[] {
  type Growing = Group & { order: number; size: number; tables: number; open: boolean; consumed: boolean };
  const groups = new Set<Growing>();
  const groupOf = new Map<Tensor, Growing>();

  function merge(into: Growing, from: Growing): boolean {
    const crossing = [...from.reads].filter(([source]) => groupOf.get(source) === into);
    if (!into.open || into.size !== from.size || crossing.some(([, inPlace]) => !inPlace)) return false;
    const members = [...into.members, ...from.members].sort((a, b) => a.id - b.id);
    const reads = new Map(into.reads);
    addReads(reads, from.reads, true);
    for (const node of [into.anchor, ...members]) if (node) reads.delete(node);
    const [tables, cost] = [into.tables + from.tables, into.cost + from.cost];
    if (reads.size + members.length + tables > maxBindings || cost > MAX_GROUP_COST) return false;
    Object.assign(into, { members, reads, tables, cost });
    for (const member of from.members) groupOf.set(member, into);
    groups.delete(from);
    return true;
  }

  results.forEach(({ node, anchors, reads, cost, tables }, order) => {
    const group: Growing = {
      anchor: anchors ? node : undefined,
      members: anchors ? [] : [node],
      reads,
      cost,
      order,
      size: node.size,
      // An anchor also binds its own result, and perhaps partial results or the statistics of long rows.
      tables: tables + (!anchors ? 0 : node.op.type === "matmul" || node.op.type === "reduce" ? 1 : 5),
      open: !anchors || TAKES_EPILOGUE.has(node.op.type),
      consumed: false,
    };
    groups.add(group);
    groupOf.set(node, group);
    const [latest, ...earlier] = [...new Set([...reads.keys()].flatMap((source) => groupOf.get(source) ?? []))]
      .sort((a, b) => b.order - a.order);
    const joined = !anchors && latest !== undefined && merge(latest, group);
    const home = joined ? latest : group;
    for (const other of joined ? earlier : [latest ?? [], earlier].flat()) {
      // Siblings, such as the two moments of an optimizer, move to their first reader.
      const inPlace = other.members.every((member) => home.reads.get(member) !== false);
      if (anchors || other.anchor || other.consumed || !inPlace || !merge(home, other)) other.consumed = true;
    }
  });
  return [...groups];
}
