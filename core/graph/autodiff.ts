import { formatShape } from "../array.ts";
import { pullback } from "./derivatives.ts";
import { concat, constant } from "./functions.ts";
import { isHostValue, nodesOf } from "./graph.ts";
import { Tensor } from "./tensor.ts";
import { inModule, ShapeError } from "./tracing.ts";

/** The gradient of a slice, waiting to be joined with those of its siblings. */
interface Piece {
  readonly axis: number;
  readonly start: number;
  readonly gradient: Tensor;
}

/** The gradient of a scalar `loss` for each variable or input of `sources`; `undefined` where it has no effect. */
export function gradients(loss: Tensor, sources: readonly Tensor[]): (Tensor | undefined)[] {
  if (loss.size !== 1) throw new ShapeError(`gradients: the loss must be one number, found ${formatShape(loss.shape)}`);
  const nodes = nodesOf([loss]);
  const varying = new Set(sources);
  for (const node of nodes) if (node.inputs.some((input) => varying.has(input))) varying.add(node);

  const sums = new Map([[loss, constant(1, loss.shape)]]);
  const pieces = new Map<Tensor, Piece[]>();
  const twinOf = twins();
  const accumulate = (node: Tensor, gradient: Tensor | undefined) => {
    if (gradient) sums.set(node, sums.get(node)?.add(gradient) ?? gradient);
  };
  for (const node of nodes.reverse()) {
    inModule(node.module, () => {
      for (const whole of joinPieces(node, pieces.get(node) ?? [])) accumulate(node, whole);
      const { op, inputs } = node;
      const gradient = sums.get(node);
      if (!gradient || !inputs.some((input) => varying.has(input))) return;
      if (op.type === "slice") {
        pieces.set(inputs[0], [...pieces.get(inputs[0]) ?? [], { axis: op.axis, start: op.start, gradient }]);
        return;
      }
      const pull = pullback(twinOf(node), gradient);
      inputs.forEach((input, position) => varying.has(input) && accumulate(input, pull(position)));
    });
  }
  return sources.map((source) => sums.get(source));
}

/** Lays pieces side by side where they do not overlap, so that the gradient of a split is one concat and no sum. */
function joinPieces(node: Tensor, pieces: readonly Piece[]): Tensor[] {
  const rows: { axis: number; end: number; parts: Tensor[] }[] = [];
  const padTo = ({ axis, end, parts }: typeof rows[number], position: number) => {
    if (position > end) parts.push(constant(0, node.shape.with(axis, position - end)));
  };
  for (const { axis, start, gradient } of pieces.toSorted((a, b) => a.start - b.start)) {
    let row = rows.find((candidate) => candidate.axis === axis && candidate.end <= start);
    if (!row) rows.push(row = { axis, end: 0, parts: [] });
    padTo(row, start);
    row.parts.push(gradient);
    row.end = start + gradient.shape[axis];
  }
  return rows.map((row) => {
    padTo(row, node.shape[row.axis]);
    return concat(row.parts, row.axis);
  });
}

/** Makes a function that gives a node of a recomputed block again, built anew from the block's inputs. */
function twins(): (node: Tensor) => Tensor {
  const made = new Map<Tensor, Tensor>();
  const fresh = (input: Tensor) =>
    input.dtype === "int32" || ["variable", "constant"].includes(input.op.type)
      ? input
      : new Tensor({ type: "reshape", again: true }, [input], input.shape);
  return (node) => {
    if (!node.region) return node;
    const isOutside = (other: Tensor) =>
      other.region !== node.region || other.inputs.length === 0 || isHostValue(other);
    for (const inner of nodesOf([node], (other) => isOutside(other) || made.has(other))) {
      if (isOutside(inner) || made.has(inner)) continue;
      const inputs = inner.inputs.map((input) => isOutside(input) ? fresh(input) : made.get(input)!);
      made.set(inner, inModule(inner.module, () => new Tensor(inner.op, inputs, inner.shape)));
    }
    return made.get(node) ?? node;
  };
}
