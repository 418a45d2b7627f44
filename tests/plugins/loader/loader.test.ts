import { expect, test } from "bun:test";
import { ConfigError, ndarray } from "../../../core/mod.ts";
import { fromArrays } from "../../../plugins/datasets/mod.ts";
import { batches } from "../../../plugins/loader/mod.ts";
import { batchOf, loaderFor } from "./support.ts";

const probe = { kind: "probe.Probe", length: 20 };
const memory = (properties, fields) => ({ kind: "datasets.Memory", properties, ...fields });
const order = ({ sampler }) => Array.from({ length: sampler.length }, (_, position) => sampler.indexAt(0, position));

test("draws depend on seed, dataset, epoch and position, and not on how a batch is split", async () => {
  const [loader, reseeded] = await Promise.all(
    [0, 1].map((seed) => loaderFor({ train: probe, test: probe }, { seed })),
  );
  const noise = async (...args) => [...(await batchOf(...args)).noise.data];
  const whole = await noise(loader, [5, 5, 5]);
  expect([...await noise(loader, [5]), ...await noise(loader, [5, 5], { first: 1 })]).toEqual(whole);
  const others = [noise(loader, [5], { epoch: 1 }), noise(loader, [5], { dataset: "test" }), noise(reseeded, [5])];
  expect(new Set([whole, ...await Promise.all(others)].flat()).size).toBe(6);
});

test("the first dataset is trained on if none is called train, and it alone is shuffled", async () => {
  const { trainKey, sources } = await loaderFor({
    a: probe,
    b: probe,
    c: { ...probe, sampler: { kind: "samplers.Random" } },
  });
  expect([trainKey, order(sources.b)]).toEqual(["a", [...Array(20).keys()]]);
  expect(new Set(Object.values(sources).map((source) => order(source).join())).size).toBe(3);
});

test("a property that the pipeline needs and the dataset lacks is a config error before any batch", async () => {
  const pipeline = { kind: "aero.Pipeline", data_specs: { surface_output_dims: { presure: 1 } } };
  const error = await loaderFor({ train: { kind: "aero.PotentialFlow", split: "train", pipeline } }).catch((error) =>
    error
  );
  expect(error).toBeInstanceOf(ConfigError);
  expect(error.message).toMatch(/datasets\.train\.pipeline: .*"surface_presure"\. Did you mean "surface_pressure"\?/);
});

test("an error in the pipeline names the sample's index, not its place in the batch", async () => {
  const loader = await loaderFor({ train: memory({ x: [[1, 2], [1], [1]] }) });
  await expect(batchOf(loader, [2, 1, 0])).rejects.toThrow('dataset "train", sample 0: x has the shape [2]');
  await expect(batchOf(loader, [0, 7, 1, 9, 8])).rejects.toThrow("sample 7: the dataset has only 3 samples");
});

test("denormalizing undoes batch processors and then normalizers", async () => {
  const batch_processors = [{ kind: "pipeline.BatchMomentNormalization", items: ["x"], mean: 1, std: 2 }];
  const loader = await loaderFor({
    train: memory({ x: [[30]] }, {
      normalizers: { x: { kind: "normalizers.MeanStd", mean: 0, std: 10 } },
      pipeline: { kind: "pipeline.MultiStage", batch_processors },
    }),
  });
  const { x } = await batchOf(loader, [0]);
  expect([x.data[0], loader.sources.train.denormalize("x", x).data[0]]).toEqual([1, 30]);
  expect(loader.sources.train.denormalize("other", x)).toBe(x);
  expect(() => loader.sources.train.denormalizeInGraph("x", { shape: [1, 1] })).toThrow("a graph cannot undo");
});

test("a closed loader takes no requests", async () => {
  const loader = await loaderFor({ train: probe });
  await loader.close();
  await expect(batchOf(loader, [0])).rejects.toThrow("the loader is closed");
});

test("batches need no config", async () => {
  const all = (x, options) =>
    Array.fromAsync(batches(fromArrays({ x }), { batchSize: 2, ...options }), (batch) => batch.x);
  expect(await all([1, 2, 3], { epoch: 5 })).toEqual([ndarray(Float32Array.of(1, 2)), ndarray(Float32Array.of(3))]);
  expect(await all([1, 2, 3], { dropLast: true })).toHaveLength(1);
  expect(await all([])).toEqual([]);
});
