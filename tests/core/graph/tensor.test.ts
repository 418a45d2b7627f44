import { expect, test } from "bun:test";
import {
  attention,
  concat,
  constant,
  gradients,
  input,
  isTraining,
  scheduleOf,
  Scope,
  ShapeError,
  substitute,
  trace,
  uniform,
  Variable,
  where,
} from "../../../core/mod.ts";
import { evaluate } from "../../support/reference.ts";

const x = (...shape) => input("x", shape);
const ints = (...shape) => input("i", shape, "int32");
const values = (tensor, leaves = []) => [...evaluate([tensor], new Map(leaves))[0]];
const inBlock = (forward) => Scope.root(0).child("blocks", 3).module(forward);

test.each([
  ["add", () => x(2, 3).add(x(4)), "[2, 3]", "[4]"],
  ["where", () => where(x(2, 3), x(3, 2), 0), "[2, 3]", "[3, 2]"],
  ["matmul", () => x(2, 3).matmul(x(4, 5)), "[2, 3]", "[4, 5]"],
  ["matmul", () => x(2, 3, 4).matmul(x(5, 4, 3)), "[2, 3, 4]", "[5, 4, 3]"],
  ["concat", () => concat([x(2, 3), x(2, 4)], 0), "[2, 3]", "[2, 4]"],
  ["reshape", () => x(2, 3).reshape([4, -1]), "[2, 3]", "[4, -1]"],
  ["expand", () => x(2, 3).expand([3]), "[2, 3]", "[3]"],
  ["permute", () => x(2, 3).permute([0, 0]), "[2, 3]", "[0, 0]"],
  ["split", () => x(2, 3).split([1, 1], 1), "[2, 3]", "[1, 1]"],
  ["scatterAdd", () => x(2, 3).scatterAdd(ints(3), 5), "[2, 3]", "[3]"],
  ["attention", () => attention(x(1, 2, 3, 4), x(1, 2, 5, 8), x(1, 2, 5, 8)), "[1, 2, 3, 4]", "[1, 2, 5, 8]"],
  [
    "attention",
    () => attention(x(1, 1, 3, 4), x(1, 1, 5, 4), x(1, 1, 5, 4), { mask: x(1, 3) }),
    "[1, 3]",
    "[1, 1, 5, 4]",
  ],
])("a shape error of %s names the module and both shapes", (op, forward, first, second) => {
  expect(inBlock(forward)).toThrow(ShapeError);
  for (const part of [`in module blocks.3: ${op}: `, first, second]) expect(inBlock(forward)).toThrow(part);
});

test.each([
  ["an axis that is not there", () => x(2, 3).sum(2), "has no axis 2"],
  ["an empty slice", () => x(2, 3).slice(1, 2, 2), "has no range 2 to 2"],
  ["an empty axis", () => x(0), "1 or more"],
  ["arithmetic on int32", () => ints(2).add(1), "Call toFloat()"],
  ["float indices", () => x(2, 3).gather(x(2)), "must be an int32 tensor"],
  ["a draw without keys", () => uniform([2]), "randomKeys"],
  ["a loss of several numbers", () => gradients(x(2), []), "one number"],
])("%s is refused", (_, forward, message) => expect(forward).toThrow(message));

test("a failed module or trace leaves no mode behind", () => {
  expect(() => trace({ training: true }, inBlock(() => x(2).add(x(3))))).toThrow(ShapeError);
  expect(isTraining()).toBe(false);
  expect(x(2).module).toBe("");
});

test("methods compose as in NumPy", () => {
  const m = constant([1, 2, 3, 4, 5, 6], [2, 3]);
  expect(values(m.transpose().matmul(m).slice(0, -1))).toEqual([27, 36, 45]);
  expect(values(m.matmul(m.transpose()))).toEqual([14, 32, 32, 77]);
  expect(values(m.reshape([1, 2, 3]).permute([2, 0, 1]).permute([0, 2, 1]))).toEqual([1, 4, 2, 5, 3, 6]);
  expect(values(m.mean(0))).toEqual([2.5, 3.5, 4.5]);
  expect(values(m.greater(4))).toEqual([0, 0, 0, 0, 1, 1]);
  expect(m.split([1, 2], -1).map((part) => values(part))).toEqual([[1, 4], [2, 3, 5, 6]]);
  expect(values(m.gather(constant(Int32Array.of(1, -1))))).toEqual([4, 5, 6, 0, 0, 0]);
});

test("no gradient reaches what is unused or detached, and gradients belong to the module of their op", () => {
  const [a, b, c] = [x(2), x(2), x(2)];
  const product = inBlock(() => a.mul(b.detach().reshape([1, 2])))();
  const [ofA, ofB, ofC] = gradients(product.sum(), [a, b, c]);
  expect(values(ofA, [[a, [1, 2]], [b, [3, 4]]])).toEqual([3, 4]);
  expect([ofA.module, ofB, ofC]).toEqual(["blocks.3", undefined, undefined]);
});

test("substitute replaces all at once, and keeps what does not depend on the replaced", () => {
  const [a, b] = [new Variable("a", [1]), new Variable("b", [1])];
  const tensors = { a, difference: inBlock(() => a.sub(b.mul(2)))(), other: constant(1).exp() };
  const swapped = substitute(tensors, new Map([[a, b], [b, a]]));
  expect(values(swapped.difference, [[a, [1]], [b, [10]]])).toEqual([8]);
  expect(values(tensors.difference, [[a, [1]], [b, [10]]])).toEqual([-19]);
  expect(swapped.difference.module).toBe("blocks.3");
  expect(swapped.a).toBe(b);
  expect(swapped.other).toBe(tensors.other);
});

test("a schedule lists inputs first and does not look behind host values", () => {
  const table = new Variable("table", [4, 2]);
  const rows = table.gather(ints(2, 3).transpose().reshape([6]));
  table.exp();
  expect(scheduleOf({ outputs: { rows } }).map(({ op }) => op.type)).toEqual(["variable", "reshape", "gather"]);
});
