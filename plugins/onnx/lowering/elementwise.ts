import type { BinaryFunction, Op, UnaryFunction } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import { type ElementType, TYPE_CODES, type Value } from "../format/model.ts";

type ElementwiseName = UnaryFunction | BinaryFunction | "where";
type Rule = (b: Builder, operands: readonly Value[]) => Value;

const direct = (op: string): Rule => (b, operands) => b.map(op, operands);
const comparison = (op: string): Rule => (b, operands) => cast(b, b.map(op, operands, {}, "bool"), "float32");

const RULES: Readonly<Record<ElementwiseName, Rule>> = {
  neg: direct("Neg"),
  abs: direct("Abs"),
  sign: direct("Sign"),
  exp: direct("Exp"),
  log: direct("Log"),
  sqrt: direct("Sqrt"),
  sin: direct("Sin"),
  cos: direct("Cos"),
  tanh: direct("Tanh"),
  erf: direct("Erf"),
  sigmoid: direct("Sigmoid"),
  gelu: direct("Gelu"),
  geluSlope,
  isFinite: (b, [x]) => comparison("Less")(b, [b.map("Abs", [x]), b.scalar(Infinity)]),
  add: direct("Add"),
  sub: direct("Sub"),
  mul: direct("Mul"),
  div: direct("Div"),
  pow: direct("Pow"),
  maximum: direct("Max"),
  minimum: direct("Min"),
  less: comparison("Less"),
  equal: comparison("Equal"),
  where,
};

/** The function that an op applies to each element, if it is such an op. */
export function elementwiseName(op: Op): ElementwiseName | undefined {
  return op.type === "where" ? op.type : op.type === "unary" || op.type === "binary" ? op.fn : undefined;
}

/** Applies an op that has an `elementwiseName`. */
export function elementwise(b: Builder, op: Op, operands: readonly Value[]): Value {
  return RULES[elementwiseName(op)!](b, operands);
}

/** `x` converted to another element type. */
export function cast(b: Builder, x: Value, type: ElementType): Value {
  return b.map("Cast", [x], { to: TYPE_CODES[type] }, type);
}

/** `x` where the float `condition` is not 0, else `y`. */
export function where(b: Builder, [condition, x, y]: readonly Value[]): Value {
  return b.map("Where", [cast(b, condition, "bool"), x, y]);
}

/** (1 + erf(u) + u · exp(log(2/√π) - u²)) / 2 for u = x/√2. */
function geluSlope(b: Builder, [x]: readonly Value[]): Value {
  const u = b.map("Mul", [x, Math.SQRT1_2]);
  const bell = b.map("Exp", [b.map("Sub", [Math.log(2 / Math.sqrt(Math.PI)), b.map("Mul", [u, u])])]);
  const odd = b.map("Add", [b.map("Erf", [u]), b.map("Mul", [u, bell])]);
  return b.map("Mul", [b.map("Add", [odd, 1]), 0.5]);
}
