// Lengths that the exported graph works out from the shapes of its inputs.
import type { Tensor } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { type Formula, type GeneralTrace, isFixed, notGeneral, soleAxis } from "./lengths.ts";

/** A length: a number, or an int64 vector of one element. */
export type Length = number | Value;

/** Makes the lengths of a trace's nodes. */
export class Shapes {
  readonly #axes = new Map<string, Value>();

  constructor(private readonly b: Builder, private readonly trace: GeneralTrace) {}

  /** Notes that `value` is fed for the input `node`, and so tells the lengths of its free axes. */
  readFrom(node: Tensor, value: Value): void {
    this.formulasOf(node).forEach((formula, at) => {
      const axis = soleAxis(formula);
      if (!axis || this.#axes.has(axis)) return;
      const [length] = this.b.call("Shape", [value], [{ type: "int64", shape: [1] }], { start: at, end: at + 1 });
      this.#axes.set(axis, length);
    });
  }

  /** The formula of each of a node's lengths. */
  formulasOf(node: Tensor): (Formula | undefined)[] {
    return node.shape.map((_, axis) => this.trace.formulaOf(node, ({ shape }) => shape[axis]));
  }

  /** The number that `read` takes from a node. */
  numberOf(node: Tensor, read: (node: Tensor) => number): Length {
    const formula = this.trace.formulaOf(node, read);
    if (!formula) throw notGeneral(node, "one of its numbers depends on the number of points in another way");
    if (isFixed(formula)) return formula.constant;
    const terms = Object.entries(formula.factors).map(([axis, factor]) => {
      const length = this.#axes.get(axis);
      if (!length) throw notGeneral(node, `it depends on ${axis}, which is the length of no input that is read`);
      return factor === 1 ? length : this.b.map("Mul", [length, this.vector([factor])]);
    });
    if (formula.constant !== 0) terms.push(this.vector([formula.constant]));
    return terms.reduce((sum, term) => this.b.map("Add", [sum, term]));
  }

  /** The lengths of a node's axes. */
  lengthsOf(node: Tensor): Length[] {
    return node.shape.map((_, axis) => this.numberOf(node, ({ shape }) => shape[axis]));
  }

  /** Lengths as the one vector that operators take. */
  vector(lengths: readonly Length[]): Value {
    if (lengths.every((length) => typeof length === "number")) return this.b.integers(lengths);
    const parts = lengths.map((length) => typeof length === "number" ? this.b.integers([length]) : length);
    return parts.length === 1 ? parts[0] : this.b.op("Concat", parts, [parts.length], { axis: 0 });
  }

  /** `x` in the shape of `node`. One length may lack a formula, since the operator can work that out. */
  reshapeLike(x: Value, node: Tensor): Value {
    const open = this.formulasOf(node).indexOf(undefined);
    const lengths = node.shape.map((_, axis) => axis === open ? -1 : this.numberOf(node, ({ shape }) => shape[axis]));
    return this.b.op("Reshape", [x, this.vector(lengths)], node.shape);
  }
}
