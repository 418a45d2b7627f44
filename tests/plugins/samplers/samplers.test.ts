import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Random } from "../../../core/mod.ts";
import { fromArrays } from "../../../plugins/datasets/mod.ts";
import { interleave, planTraining, randomSampler, sequentialSampler } from "../../../plugins/samplers/mod.ts";
import { shard } from "../../../plugins/samplers/orders.ts";
import { build } from "../../support/build.ts";

const range = (length) => Array.from({ length }, (_, i) => i);
const order = (sampler, epoch = 0) => range(sampler.length).map((position) => sampler.indexAt(epoch, position));
const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
const sampler = (config, columns) => build("samplers", config, { dataset: fromArrays(columns), random: Random.of(1) });

function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

test("a random order holds each index once, at any length", () => {
  const lengths = fc.oneof(fc.nat(20), fc.integer({ min: 4090, max: 12000 }));
  fc.assert(
    fc.property(lengths, fc.nat(), (length, epoch) => {
      expect(ascending(order(randomSampler(length, Random.of(0)), epoch))).toEqual(range(length));
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("all orders of four samples are about equally likely", () => {
  const four = randomSampler(4, Random.of(0));
  const counts = Object.values(tally(range(4800).map((epoch) => order(four, epoch).join())));
  expect(counts).toHaveLength(24);
  // The 0.999 quantile of χ² with 23 degrees of freedom.
  expect(counts.reduce((sum, count) => sum + (count - 200) ** 2 / 200, 0)).toBeLessThan(49.7);
});

test("orders too long for any array are spread evenly, with unrelated neighbours", () => {
  for (const length of [1e8, 1e13]) {
    const long = randomSampler(length, Random.of(0));
    const indices = range(20_000).map((position) => long.indexAt(3, position));
    expect(new Set(indices).size).toBe(20_000);
    for (const digit of [(index) => Math.floor(10 * index / length), (index) => index % 10]) {
      const pairs = Object.values(tally(range(10_000).map((i) => [indices[2 * i], indices[2 * i + 1]].map(digit))));
      expect(pairs).toHaveLength(100);
      expect(pairs.reduce((sum, count) => sum + (count - 100) ** 2 / 100, 0)).toBeLessThan(148);
    }
  }
});

test("an order depends on seed and epoch, and not on what was asked before", () => {
  const [a, b] = [0, 1].map((seed) => randomSampler(5000, Random.of(seed)));
  const orders = [order(a, 0), order(a, 1), order(b, 0), order(b, 1)];
  expect(new Set(orders.map(String)).size).toBe(4);
  expect(order(a, 0)).toEqual(orders[0]);
});

test("repeated augmentation repeats each entry in place, and ranks get the repeats in turn", async () => {
  const repeated = { kind: "samplers.RepeatedAugmentation", num_repeats: 3 };
  const [a, b, c] = order(await sampler({ kind: "samplers.Random" }, { x: range(8) }));
  expect(order(await sampler(repeated, { x: range(8) }))).toEqual([a, a, a, b, b, b, c, c]);
  const second = { kind: "samplers.Sharded", sampler: repeated, rank: 1, world_size: 2 };
  expect(order(await sampler(second, { x: range(8) }))).toEqual([a, b, b, c]);
});

test("shards hold each sample once, unless they are padded or cut to one length", () => {
  const shares = (tail) => range(3).map((rank) => order(shard(sequentialSampler(7), { rank, worldSize: 3, tail })));
  expect(shares("uneven")).toEqual([[0, 3, 6], [1, 4], [2, 5]]);
  expect(shares("pad")).toEqual([[0, 3, 6], [1, 4, 0], [2, 5, 1]]);
  expect(shares("drop")).toEqual([[0, 3], [1, 4], [2, 5]]);
  expect(() => shard(sequentialSampler(7), { rank: 3, worldSize: 3, tail: "pad" })).toThrow("from 0 to 2, found 3");
});

test("weighted draws follow the weights and never take a weight of 0", async () => {
  const config = { kind: "samplers.Weighted", property: "w", num_samples: 8000 };
  const counts = tally(order(await sampler(config, { w: [0, 1, 0, 3, 0] })));
  expect(Object.keys(counts)).toEqual(["1", "3"]);
  expect(counts[3] / 8000).toBeCloseTo(0.75, 1.5);
});

test("balancing draws each class equally often, and no unlabeled sample", async () => {
  const labels = [0, 0, 0, 0, 0, 0, 1, -1];
  const config = { kind: "samplers.Weighted", balance: "class", num_samples: 8000 };
  const counts = tally(order(await sampler(config, { class: labels })).map((index) => labels[index]));
  expect(counts[-1]).toBeUndefined();
  expect(counts[1] / 8000).toBeCloseTo(0.5, 1.5);
});

test("without replacement a sample comes once, and first with the chance of its weight", async () => {
  const config = { kind: "samplers.Weighted", weights: [1, 0, 1, 6], num_samples: 3, replacement: false };
  const drawn = await sampler(config, { x: range(4) });
  const epochs = range(4000).map((epoch) => order(drawn, epoch));
  expect(new Set(epochs.map((indices) => ascending(indices).join()))).toEqual(new Set(["0,2,3"]));
  expect(tally(epochs.map(([first]) => first))[3] / 4000).toBeCloseTo(0.75, 1.5);
});

test.each([
  [{ weights: [1] }, "expected 2, one for each sample, found 1"],
  [{ weights: [0, 0] }, "no sample has a weight above 0"],
  [{ property: "weight" }, "sample 1 has the weight -2"],
  [{ property: "wieght" }, 'Did you mean "weight"?'],
  [{ weights: [0, 1], replacement: false }, "cannot draw 2 different samples from the 1"],
])("the weights %j are refused", async (fields, message) => {
  await expect(sampler({ kind: "samplers.Weighted", ...fields }, { weight: [1, -2] })).rejects.toThrow(message);
});

function stream({ length, batchSize, dropLast, every, unit }, start, microBatchSize) {
  const plan = planTraining({ length, batchSize, dropLast, maxEpochs: 4 });
  const train = { dataset: "train", sampler: randomSampler(length, Random.of(2)), microBatchSize };
  const evaluations = [{ dataset: "test", sampler: sequentialSampler(3), batchSize: 2, interval: { unit, every } }];
  return [...interleave({ plan, start, train, evaluations })];
}

const runs = fc.record({
  length: fc.integer({ min: 1, max: 15 }),
  batchSize: fc.integer({ min: 1, max: 6 }),
  dropLast: fc.boolean(),
  every: fc.integer({ min: 1, max: 7 }),
  unit: fc.constantFrom("epoch", "update", "sample"),
});

test("a resumed stream is the tail of the unbroken one", () => {
  fc.assert(
    fc.property(runs, fc.nat(), (run, choice) => {
      const whole = stream(run, 0);
      const updates = whole.filter(({ dataset }) => dataset === "train");
      const start = choice % updates.length;
      expect(stream(run, start)).toEqual(whole.slice(whole.indexOf(updates[start])));
    }),
    { seed: 1 },
  );
});

test("micro-batches hold the same samples at the same positions, and mark the end of each update", () => {
  const samples = (requests) =>
    requests.flatMap(({ dataset, indices, epoch, first, last }) =>
      indices.map((index, i) => [dataset, index, epoch, first + i, last && i === indices.length - 1])
    );
  fc.assert(fc.property(runs, (run) => expect(samples(stream(run, 0, 2))).toEqual(samples(stream(run, 0)))), {
    seed: 1,
  });
});

test("evaluations always use epoch 0", () => {
  const requests = stream({ length: 4, batchSize: 4, dropLast: true, every: 1, unit: "epoch" }, 3);
  expect(requests.map(({ epoch, evaluation, last }) => [epoch, evaluation, last]))
    .toEqual([[3, undefined, true], [0, 0, false], [0, 0, true]]);
});

test("resuming after a trillion updates replays none of them", () => {
  const plan = planTraining({ length: 1e8, batchSize: 4, dropLast: true, maxUpdates: 2e12 });
  const train = { dataset: "train", sampler: sequentialSampler(1e8) };
  const [next] = interleave({ plan, start: 1e12 + 2, train, evaluations: [] });
  expect(next).toMatchObject({ epoch: 40_000, first: 8, indices: [8, 9, 10, 11] });
});
