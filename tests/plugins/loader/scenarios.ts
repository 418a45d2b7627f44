// Uses of worker threads. Each runs in a process of its own under Deno or Bun, and prints what it saw as JSON.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import process from "node:process";
import { loaderFor } from "./support.ts";

const [scenario, journal, plugin] = process.argv.slice(2);
const lines = (word) => readFileSync(journal, "utf8").split("\n").filter((line) => line.startsWith(word)).length;
const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
const probe = (fields, num_workers, top) =>
  loaderFor({ train: { kind: "probe.Probe", ...fields } }, { num_workers, ...top }, plugin);

function* singles(count) {
  for (let index = 0; index < count; index++) yield { dataset: "train", indices: [index], epoch: 0, first: index };
}

async function digest(num_workers) {
  const flow = (split) => ({
    kind: "aero.PotentialFlow",
    split,
    num_samples: 8,
    num_surface_points: 50,
    normalizers: {
      surface_position: { kind: "normalizers.Position" },
      surface_pressure: { kind: "normalizers.MeanStd" },
    },
    pipeline: {
      kind: "aero.Pipeline",
      num_surface_points: 20,
      num_supernodes: 4,
      data_specs: { surface_output_dims: { pressure: 1 } },
    },
  });
  const loader = await loaderFor({ train: flow("train"), test: flow("test") }, { num_workers }, plugin);
  const requests = Array.from(
    { length: 24 },
    (_, i) => ({ dataset: i % 3 ? "train" : "test", indices: [i % 8, 0], epoch: i, first: 0 }),
  );
  const hash = createHash("sha256");
  for await (const { request, batch, prepared } of loader.stream(requests)) {
    if (request !== requests[request.epoch] || !prepared.sizes) throw new Error("a part of the answer is lost");
    for (const [key, { data, shape }] of Object.entries({ ...batch, ...prepared })) {
      hash.update(`${key}${shape}`).update(data);
    }
  }
  await loader.close();
  return hash.digest("hex");
}

async function fail(fault) {
  const loader = await probe({ fault }, 2);
  let delivered = 0;
  try {
    for await (const _ of loader.stream(singles(60))) delivered++;
  } catch (error) {
    return { delivered, name: error.name, message: error.message };
  } finally {
    await loader.close();
  }
}

const scenarios = {
  digests: () => Promise.all([0, 1, 3].map(digest)),

  async faults() {
    const faults = ["throw", "exit", "uncaught", "rejection", "start"];
    return Object.fromEntries(await Promise.all(faults.map(async (fault) => [fault, await fail(fault)])));
  },

  async sharing() {
    const backend = { kind: "onnx.Cpu" };
    const loader = await probe({ journal, fault: "warn", pipeline: { kind: "probe.First" } }, 2, { backend });
    const seen = await Array.fromAsync(
      loader.stream(singles(12)),
      ({ batch }) => [...batch.remote.data, ...batch.owned.data].join(""),
    );
    await loader.close();
    return { seen, log: loader.log.lines, computed: lines("computed"), closed: lines("closed") };
  },

  // It leaves the loader open and its stream unfinished.
  async blocked() {
    let taken = 0;
    const stream = (await probe({ journal }, 1)).stream(singles(1000).map((request) => (taken++, request)));
    for (let i = 0; i < 20; i++) await stream.next();
    for (let waited = 0; lines("read") < taken && waited < 30_000; waited += 10) block(10);
    return { taken, read: lines("read") };
  },

  async memory() {
    const loader = await probe({ size: 2 ** 17, length: 40 }, 2);
    const resident = [];
    for (let epoch = 0; epoch < 50; epoch++) {
      for await (const _ of loader.stream(singles(40))) resident[epoch] = process.memoryUsage().rss / 2 ** 20;
    }
    await loader.close();
    return resident;
  },
};

console.log(JSON.stringify(await scenarios[scenario]()));
