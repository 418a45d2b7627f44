import { expect, test } from "bun:test";
import { spawnSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { ndarray } from "../../../core/mod.ts";
import {
  concatenate,
  fromArrays,
  oncePerReading,
  openDataset,
  records,
  rootOf,
  subset,
  toArray,
  withMode,
} from "../../../plugins/datasets/mod.ts";
import { configure } from "../../support/build.ts";

const letters = fromArrays({ x: [..."abcde"], class: [0, 1, 2, 1, 0] }, { class_names: ["p", "q", "r"] });
const all = (dataset, mode) => Array.fromAsync(withMode(dataset, mode));
const open = async (config) => openDataset(await configure("datasets", config));
const memory = (properties, fields) => ({ kind: "datasets.Memory", properties, ...fields });

test("a mode gives a tuple in its order, or a bare value, and runs no other getter", async () => {
  const dataset = { ...letters, getters: { ...letters.getters, costly: () => expect.unreachable() } };
  expect(await withMode(dataset, "class  x").get(1)).toEqual([1, "b"]);
  expect(await withMode(dataset, "x").get([-1, 0])).toEqual(["e", "a"]);
  expect(() => withMode(dataset, "x clas")).toThrow('no property "clas". Did you mean "class"?');
});

test("an index outside the dataset is refused", async () => {
  for (const index of [5, -6, 0.5]) await expect(records(letters).get(index)).rejects.toThrow("from -5 to 4");
  expect(() => subset(letters, [5])).toThrow("there is no sample 5");
});

test.each([
  [[1, 3], "bc"],
  [[-2], "de"],
  [[undefined, -1, 2], "ac"],
  [[undefined, undefined, -1], "edcba"],
  [[3, 0, -2], "db"],
  [[-99, 99], "abcde"],
  [[99, -99, -2], "eca"],
  [[3, 1], ""],
])("the slice %j is Python's", async (bounds, expected) => {
  expect((await withMode(letters, "x").slice(...bounds)).join("")).toBe(expected);
});

test("getters share a ctx that is fresh for each sample", async () => {
  const noting = { length: 2, getters: { x: (index, { ctx }) => (ctx.seen = [...ctx.seen ?? [], index], "x") } };
  expect(await all(noting, "x ctx.seen")).toEqual([["x", [0]], ["x", [1]]]);
  expect(await withMode(noting, "x", { returnCtx: true }).get(1)).toEqual(["x", { seen: [1] }]);
  await expect(withMode(noting, "ctx.seen x").get(0)).rejects.toThrow("no getter before ctx.seen");
});

test("a reader's draws depend on seed, epoch and index alone", async () => {
  const noisy = { length: 2, getters: { x: (_, { random }) => random.fork("x").uniform() } };
  const draw = (options, index) => withMode(noisy, "x", options).get(index);
  const draws = await Promise.all([draw({}, 0), draw({}, 1), draw({ seed: 1 }, 0), draw({ epoch: 1 }, 0)]);
  expect(new Set(draws).size).toBe(4);
  expect(await draw({}, -2)).toBe(draws[0]);
});

test("a record's index is the root's, and a mode's the position asked for", async () => {
  const inner = subset(subset(letters, [4, -2, 2]), [1, 0]);
  expect(await records(inner).get(0)).toEqual({ x: "d", class: 1, index: 3 });
  expect(await withMode(inner, "index x").get(0)).toEqual([0, "d"]);
  expect(rootOf(inner)).toBe(letters);
  expect(inner.metadata).toBe(letters.metadata);
});

test("datasets are joined end to end or in turns", async () => {
  const parts = [subset(letters, [0, 1]), fromArrays({ x: [] }), fromArrays({ x: [..."XYZ"] })];
  expect((await all(concatenate(parts), "x")).join("")).toBe("abXYZ");
  expect((await all(concatenate([parts[0], parts[2]], { balanced: true }), "x")).join("")).toBe("aXbYaZ");
  expect(rootOf(concatenate(parts))).toBe(letters);
  expect(() => concatenate(parts, { balanced: true })).toThrow("part 1 is empty");
  expect(() => concatenate([letters, fromArrays({ y: [1] })])).toThrow("no property in common: x, class; y");
});

test("the parts of a Concat keep their own normalizers, and cannot have a pipeline", async () => {
  const doubled = memory({ x: [2, 3] }, { normalizers: { x: { kind: "normalizers.MeanStd", mean: 0, std: 0.5 } } });
  const joined = await open({ kind: "datasets.Concat", datasets: [memory({ x: [1] }), doubled] });
  expect((await records(joined).slice()).map(({ x, index }) => [toArray(x, "x").data[0], index]))
    .toEqual([[1, 0], [4, 1], [6, 2]]);
  const piped = memory({ x: [1] }, { pipeline: { kind: "pipeline.MultiStage" } });
  await expect(open({ kind: "datasets.Concat", datasets: [piped] })).rejects.toThrow("datasets.0.pipeline: has no");
});

test("the first axis of an array in memory is its samples", async () => {
  const dataset = fromArrays({ x: ndarray(Float32Array.of(1, 2, 3, 4, 5, 6), [3, 2]) });
  expect(await withMode(dataset, "x").get(1)).toEqual(ndarray(Float32Array.of(3, 4)));
  expect(() => fromArrays({ x: [1, 2], y: [1] })).toThrow("found 2 for x, 1 for y");
  await expect(open(memory({ x: [[[1], [2, 3]]] }))).rejects.toThrow("properties.x.0: the value has rows of unequal");
});

test("included minus excluded properties are loaded", async () => {
  const names = async (fields) => Object.keys(await records(await open(memory({ a: [1], b: [2] }, fields))).get(0));
  expect(await names({})).toEqual(["a", "b", "index"]);
  expect(await names({ excluded_properties: ["a", "absent"] })).toEqual(["b", "index"]);
  expect(await names({ included_properties: ["a", "b"], excluded_properties: ["b"] })).toEqual(["a"]);
  await expect(names({ included_properties: ["aa"] })).rejects.toThrow('Did you mean "a"?');
  await expect(names({ included_properties: ["a"], excluded_properties: ["a"] })).rejects.toThrow(
    "no property to load",
  );
});

test("a shared load runs once for each sample of a reading", async () => {
  const loads = [];
  const load = oncePerReading((index) => loads.push(index));
  const getters = { a: load, b: load, partner: (index, reading) => load(index + 1, reading) };
  await withMode({ length: 2, getters }, "a partner b").get([0, 0]);
  expect(loads).toEqual([0, 1, 0, 1]);
});

test("the compiler infers the types of modes and records", () => {
  const file = fileURLToPath(new URL("mode_types.ts", import.meta.url));
  const { status, stderr } = spawnSync(process.env.EDDY_DENO, ["check", "--quiet", file], { encoding: "utf8" });
  expect([status, stderr]).toEqual([0, ""]);
});
