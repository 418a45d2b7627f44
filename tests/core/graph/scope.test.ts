import { expect, test } from "bun:test";
import { Scope, sizeOf } from "../../../core/mod.ts";

const normal = (shape, random) => new Float32Array(sizeOf(shape)).map(() => random.normal());

test("variables get full names in the order of declaration, and no values yet", () => {
  const root = Scope.root(0);
  const never = () => expect.unreachable();
  root.child("blocks", 0).child("mlp").parameter("weight", [2], never);
  root.buffer("omega", [2], never);
  root.parameter("bias", [2], never);
  expect([...root.variables.parameters.keys()]).toEqual(["blocks.0.mlp.weight", "bias"]);
  expect([...root.child("any").variables.buffers.keys()]).toEqual(["omega"]);
});

test("a name is declared once", () => {
  const root = Scope.root(0);
  root.child("a").parameter("b", [1], normal);
  expect(() => root.buffer("a.b", [1], normal)).toThrow("declares a.b twice");
});

test("a first value depends on the seed and the name alone", () => {
  const first = (seed, name) => Scope.root(seed).parameter(name, [5], normal).initial();
  const root = Scope.root(1);
  root.parameter("earlier", [5], normal).initial();
  const weight = root.parameter("weight", [5], normal);
  expect([weight.initial(), weight.initial()]).toEqual([first(1, "weight"), first(1, "weight")]);
  expect(first(2, "weight")).not.toEqual(first(1, "weight"));
  expect(first(1, "bias")).not.toEqual(first(1, "weight"));
});

test("a fill of the wrong length is refused", () => {
  expect(Scope.root(0).parameter("weight", [2, 3], () => new Float32Array(5)).initial).toThrow("needs 6 values");
});
