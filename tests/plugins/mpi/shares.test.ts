import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { seatAmong } from "../../../plugins/mpi/seat.ts";
import { interleave, planTraining, sequentialSampler } from "../../../plugins/samplers/mod.ts";
import { Exchange } from "../../../plugins/trainers/exchange.ts";
import { batchSizePerRank, shareOf } from "../../../plugins/trainers/shares.ts";
import { variablesFor } from "../../../plugins/webgpu/device/choice.ts";
import { Variable } from "../../../mod.ts";
import { scratch } from "../../support/scratch.ts";

const upTo = (max) => fc.integer({ min: 1, max });
const range = (length) => Array.from({ length }, (_, index) => index);

test("the ranks' shares are equal in training, and together hold each sample once, at its own position", () => {
  fc.assert(
    fc.property(upTo(9), upTo(6), upTo(20), upTo(30), (size, each, most, tests) => {
      const total = size * each;
      const microBatchSize = batchSizePerRank({ effective_batch_size: total, max_batch_size: most }, size);
      expect(microBatchSize).toBeLessThanOrEqual(Math.max(1, most / size));
      const requests = interleave({
        plan: planTraining({ length: total, batchSize: total, dropLast: true, maxUpdates: 1 }),
        start: 0,
        train: { dataset: "train", sampler: sequentialSampler(total), microBatchSize },
        evaluations: [{
          dataset: "test",
          sampler: sequentialSampler(tests),
          batchSize: 2,
          interval: { unit: "update", every: 1 },
        }],
      });
      for (const [dataset, length] of [["train", total], ["test", tests]]) {
        const shares = range(size).map((rank) =>
          [...shareOf(requests, { rank, size }, () => true)].filter((request) => request.dataset === dataset)
        );
        expect(shares.flat().flatMap(({ indices }) => indices)).toEqual(range(length));
        expect(shares.flat().every(({ indices, first }) => indices[0] === first)).toBe(true);
        for (const share of shares) {
          expect(share.map(({ last }) => last)).toEqual(share.map((_, index) => index === share.length - 1));
          if (dataset === "train") expect(share.length * microBatchSize).toBe(each);
        }
      }
    }),
    { seed: 7, numRuns: 60 },
  );
});

/** Two ranks in one process: a collective call resolves when both have made it. */
function twoRanks() {
  let first;
  function meet(rank, value) {
    if (!first) return (first = { rank, value, ...Promise.withResolvers() }).promise;
    const both = first.rank < rank ? [first.value, value] : [value, first.value];
    first.resolve(both);
    first = undefined;
    return both;
  }
  return [0, 1].map((rank) => ({
    gather: (value) => meet(rank, value),
    async sum(values) {
      const [a, b] = await meet(rank, values.slice());
      values.set(a.map((value, index) => value + b[index]));
    },
  }));
}

test("a gradient or a term that only one rank has reaches both, and one that none has stays away", async () => {
  const [a, b, unused] = ["a", "b", "unused"].map((name) => new Variable(name, [2]));
  const given = [{ gradients: [[b, [1, 2]]], noted: { x: 1 } }, {
    gradients: [[b, [10, 20]], [a, [3, 4]]],
    noted: { y: 5, x: 2 },
  }];
  const results = await Promise.all(
    twoRanks().map(async (ranks, rank) => {
      const values = new Map();
      const backend = {
        read: (keys) => keys.map((key) => values.get(key)),
        write: (key, data) => values.set(key, [...data]),
      };
      const holding = (key, data) => (backend.write(key, data), key);
      const totals = {
        gradients: new Map(given[rank].gradients.map(([own, data]) => [own, holding(`gradient/${own.name}`, data)])),
        noted: new Map(Object.entries(given[rank].noted).map(([key, value]) => [key, holding(key, [value])])),
        hidden: new Set(rank === 1 ? [a] : []),
      };
      await new Exchange(ranks, backend, [a, unused, b], (key) => key).totals(totals);
      const keys = [...totals.gradients.values(), ...totals.noted.values()];
      return [keys.map((key) => `${key} ${values.get(key)}`), totals.hidden.has(a)];
    }),
  );
  expect(results).toEqual(range(2).map(() => [["gradient/a 3,4", "gradient/b 11,22", "x 3", "y 5"], true]));
});

test("ranks divide the cores that they share, and count GPUs by machine", () => {
  const at = (host, binding, cores) => ({ host, binding, cores });
  const all = [at("a", "0-7", 8), at("b", "0-15", 16), at("a", "0-7", 8), at("a", "8-15", 8)];
  expect(range(4).map((rank) => seatAmong(all, rank))).toEqual([
    { cores: 4, device: 0 },
    { cores: 16 },
    { cores: 4, device: 1 },
    { cores: 8, device: 2 },
  ]);
  expect(range(4).map((rank) => seatAmong(all, rank, "2,3").device)).toEqual([2, 2, 3, 2]);
});

test("a GPU is chosen by its place on the bus, past a server's console and a processor's graphics", () => {
  const cards = {
    "0000:00:02.0": ["0x030000", "0x8086"],
    "0000:03:00.0": ["0x030000", "0x1a03"],
    "0000:3b:00.0": ["0x030200", "0x10de"],
    "0000:3b:00.1": ["0x040300", "0x10de"],
    "0000:af:00.0": ["0x030200", "0x10de"],
  };
  // Windows allows no colon in a name.
  const bus = scratch(
    Object.fromEntries(
      Object.entries(cards).flatMap(([address, facts]) =>
        ["class", "vendor"].map((name, index) => [`${address.replaceAll(":", ".")}/${name}`, `${facts[index]}\n`])
      ),
    ),
  );
  const warnings = [];
  const chosen = range(3).map((device) => variablesFor(device, { warn: (text) => warnings.push(text) }, bus).DRI_PRIME);
  expect(chosen).toEqual(["pci-0000_3b_00_0", "pci-0000_af_00_0", "pci-0000_3b_00_0"]);
  expect(warnings).toEqual([expect.stringContaining("no GPU 2")]);
});
