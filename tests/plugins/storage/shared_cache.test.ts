import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { ndarray } from "../../../core/mod.ts";
import { oncePerReading, records, withMode } from "../../../plugins/datasets/mod.ts";
import { createArena, fillSlot, viewSlot } from "../../../plugins/storage/cache/arena.ts";
import { build, configure, memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { takeReads } from "./plugin.ts";
import { datasetFor, epochsOf, samples, warningsOf } from "./support.ts";

const CACHE = { kind: "storage.SharedCache", max_bytes: "1MB" };

async function around(getters, fields = {}) {
  const log = memoryLog();
  const dataset = await build("wrappers", { ...CACHE, ...fields }, { dataset: { length: 3, getters } }, { log });
  return { ...dataset, warnings: () => warningsOf(log) };
}
const epoch = (dataset, epoch) => records(dataset, { epoch, returnCtx: true }).slice();

test("any value comes back exactly, without a second read", async () => {
  const anything = fc.anything({ withTypedArray: true, stringUnit: "binary" });
  const special = fc.constant([-0, NaN, -Infinity, "\ud800", ["list", []], JSON.parse('{"__proto__": 1}')]);
  await fc.assert(
    fc.asyncProperty(fc.oneof(anything, special), async (value) => {
      let reads = 0;
      const reader = withMode(await around({ x: () => (reads++, value) }), "x");
      expect((await reader.get([1, 1]))[1]).toStrictEqual(value);
      expect(reads).toBe(1);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a caller can change or transfer what it gets", async () => {
  const reader = withMode(await around({ x: () => ndarray(Float32Array.of(9, 1, 2).subarray(1)) }), "x");
  for (let read = 0; read < 3; read++) {
    const { data, shape } = await reader.get(0);
    expect([[...data], shape]).toEqual([[1, 2], [2]]);
    shape.push(1);
    structuredClone(data.fill(7), { transfer: [data.buffer] });
  }
});

test.each([
  ["draws random numbers", (_, { random }) => random.fork("a").fork("b").uniform()],
  ["uses ctx", (index, { ctx }) => ctx.note = index],
  ["uses ctx", (_, { ctx }) => Object.keys(ctx).length],
  ["holds an object of the class Map", (index) => ({ inner: new Map([[index, 1]]) })],
])("a property that %s is passed through, with one warning", async (reason, x) => {
  let reads = 0;
  const getters = { x, y: (index, { random }) => (random.fork("unused"), reads++, index) };
  const dataset = await around(getters);
  const found = [await epoch(dataset, 0), await epoch(dataset, 1)];
  reads = 0;
  found.push(await epoch(dataset, 2));
  expect(reads).toBe(0);
  expect(found).toEqual(await Promise.all([0, 1, 2].map((number) => epoch({ length: 3, getters }, number))));
  expect(dataset.warnings()).toEqual([expect.stringContaining(`x is not cached: it ${reason}`)]);
});

test("a draw that two getters share freezes neither", async () => {
  const draw = oncePerReading((_, { random }) => random.fork("shared").uniform());
  const getters = { x: draw, y: (index, reading) => 1 - draw(index, reading) };
  const dataset = await around(getters);
  for (const number of [0, 1]) {
    expect(await epoch(dataset, number)).toEqual(await epoch({ length: 3, getters }, number));
  }
});

test("only the named properties are cached, a failure never is, and closing empties the cache", async () => {
  const reads = { x: 0, y: 0 };
  const x = () => ++reads.x === 1 ? Promise.reject(new Error("busy")) : reads.x;
  const dataset = await around({ x, y: () => ++reads.y }, { properties: ["x"] });
  const reader = withMode(dataset, "x y");
  await expect(reader.get(0)).rejects.toThrow("busy");
  expect(await reader.get([0, 0])).toEqual([[2, 1], [2, 2]]);
  await dataset.close();
  expect(await reader.get(0)).toEqual([3, 3]);
});

test("wrong fields are named", async () => {
  await expect(around({ x: () => 1 }, { properties: ["xx"] })).rejects.toThrow(
    'properties: the dataset has no property "xx"',
  );
  await expect(around({ x: () => 1 }, { property: "x" })).rejects.toThrow("no effect without `transform`");
  const budget = async (max_bytes) => (await configure("wrappers", { ...CACHE, max_bytes })).options.max_bytes;
  expect(await Promise.all([12, "12 B", "1.5kB", "2 GiB"].map(budget))).toEqual([12, 12, 1500, 2 ** 31]);
  for (const wrong of [0, 0.5, "lots", "-1MB"]) await expect(budget(wrong)).rejects.toThrow("such as 500MB");
});

test("entries never overlap or pass the budget, across segments too", () => {
  const values = fc.array(fc.uint8Array({ maxLength: 70, size: "max" }), { maxLength: 30, size: "max" });
  fc.assert(
    fc.property(values, fc.integer({ min: 1, max: 600 }), (values, budget) => {
      const arena = createArena(values.length, budget, 64);
      const refusals = values.filter((bytes, slot) => fillSlot(arena, slot, bytes));
      const kept = values.filter((bytes, slot) =>
        viewSlot(arena, slot) && (expect(viewSlot(arena, slot)).toEqual(bytes), true)
      );
      expect(kept.reduce((sum, { length }) => sum + length, 0)).toBeLessThanOrEqual(budget);
      expect(refusals.length).toBe(kept.length < values.length ? 1 : 0);
      if (values[0]?.length + 4 <= Math.min(64, budget)) expect(kept[0]).toBe(values[0]);
    }),
    { seed: 1 },
  );
});

test("a cache does not change the figures that a normalizer computes", async () => {
  const train = { root: scratch(samples(5)), normalizers: { x: { kind: "normalizers.MeanStd" } } };
  const [plain, cached] = [await datasetFor(train), await datasetFor({ ...train, wrappers: [CACHE] })];
  for (const number of [0, 1]) expect(await epoch(cached, number)).toEqual(await epoch(plain, number));
});

test("all workers share one cache, and give the bits of a run without it", async () => {
  const root = scratch(samples(24));
  const { batches } = await epochsOf({ root, wrappers: [{ kind: "lab.Noise" }] }, 0);
  for (const workers of [0, 1, 3]) {
    takeReads(root);
    expect(await epochsOf({ root, wrappers: [CACHE, { kind: "lab.Noise" }] }, workers)).toEqual({
      batches,
      warnings: [],
    });
    expect(takeReads(root)).toBe(24);
  }
});

test("the transform draws anew on every read, whether or not the value fits, and a full cache says so once", async () => {
  const root = scratch(samples(24));
  const run = (max_bytes, workers) =>
    epochsOf({ root, width: 250, wrappers: [{ ...CACHE, max_bytes, transform: { kind: "lab.AddNoise" } }] }, workers);
  const { batches } = await run("1MB", 0);
  expect(new Set(batches.map(([[, x]]) => x)).size).toBe(48);
  takeReads(root);
  expect(await run("10kB", 3)).toEqual({ batches, warnings: [expect.stringContaining("the cache is full at 10 kB")] });
  expect(takeReads(root)).toBeGreaterThanOrEqual(24 + 14);
});
