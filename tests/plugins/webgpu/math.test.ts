import { afterAll, beforeAll, expect, test } from "bun:test";
import { constant, gradients, input, ndarray, Random, where } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";
import { assertClose, withProgram } from "../../support/op_cases_check.ts";
import { evaluate } from "../../support/reference.ts";

let backend;
beforeAll(async () => void (backend = await build("backends", { kind: "webgpu.Gpu" })));
afterAll(() => backend.close());

async function compare(forward, lists, absolute, relative) {
  const leaves = new Map(lists.map((list, i) => [input(`${i}`, [list.length]), Float32Array.from(list)]));
  const y = forward(...leaves.keys());
  const feeds = { ...[...leaves.values()].map((data) => ndarray(data)) };
  const found = await withProgram(backend, { outputs: { y } }, (program) => program.run(feeds));
  assertClose("y", found.y.data, evaluate([y], leaves)[0], absolute, relative);
}

/** Numbers of both signs whose sizes are spread evenly from 10^low to 10^high. */
function spread(low, high) {
  const random = Random.of(low, high);
  return Array.from({ length: 4000 }, (_, i) => (-1) ** i * 10 ** random.uniform(low, high));
}

test.each(["sin", "cos"])(
  "%s is right to 2e-7 at any size",
  (fn) => compare((x) => x[fn](), [[...spread(-9, 38), ...spread(-1, 3), 0, NaN, Infinity]], 2e-7, 0),
);

test.each(["tanh", "erf", "log"])(
  "%s is right to a relative 1e-6",
  (fn) => compare((x) => x[fn](), [[...spread(-30, 30), ...spread(-1, 1), 0, 1, NaN, Infinity, -Infinity]], 0, 1e-6),
);

test.each(["gelu", "sigmoid"])("%s is right to 3e-7", (fn) => compare((x) => x[fn](), [spread(-3, 4)], 3e-7, 3e-7));

test.each(["tanh", "gelu"])("%s and its gradient do not overflow far from zero", (fn) => {
  const far = [14, 45, 88.8, 100, 1e4, 1e15].flatMap((x) => [x, -x]);
  return compare((x) => x[fn]().add(gradients(x[fn]().sum(), [x])[0]), [far], 1e-7, 1e-7);
});

test("pow follows Math.pow for all signs and special values", () => {
  const bases = [-3, -2, -1, -0.5, 0, 0.5, 0.999, 1, 2, Infinity, -Infinity, NaN];
  const exponents = [0, 1, 2, 3, -1, -2, 0.5, -2.5, 15, 16, 17, -33, Infinity, NaN];
  const pairs = bases.flatMap((base) => exponents.map((exponent) => [base, exponent]));
  return compare((a, b) => a.pow(b), [0, 1].map((side) => pairs.map((pair) => pair[side])), 0, 1e-5);
});

test("small whole powers are exact", () => compare((a, b) => a.pow(b), [[-2, -2, 0, 3], [2, 3, 0, 15]], 0, 0));

test("NaN survives each function, so that a diverged update is noticed", async () => {
  const x = input("x", [4]);
  const unary = ["abs", "exp", "log", "sqrt", "sin", "tanh", "erf", "sigmoid", "gelu", "softmax", "max"];
  const results = [...unary.map((fn) => x[fn]()), x.maximum(0), x.minimum(0), x.standardize(1e-5)];
  const feeds = { x: ndarray(Float32Array.of(NaN, 1, 2, 3)) };
  const found = await withProgram(backend, { outputs: { ...results } }, (program) => program.run(feeds));
  expect(Object.values(found).map(({ data }) => data[0])).toEqual(results.map(() => NaN));
});

test("arithmetic on constants alone compiles, even where it divides by zero", () =>
  compare((x) => where(x, constant(1).div(0), constant(-1).sqrt()), [[1, 0]], 0, 0));
