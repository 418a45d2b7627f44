import { beforeAll, describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { ndarray, Random } from "../../../mod.ts";
import { predictInChunks } from "../../../plugins/aero/chunks.ts";
import { build } from "../../support/build.ts";
import { aero, affine, expectNear, failure, mean, run, tensorsOf } from "../trainers/support.ts";

const FIELDS = { surface_pressure: [[-0.1], [0.4]], volume_velocity: [[1, 0, 0], [0.2, 0.1, 0.3]] };
const BOUNDS = { kind: "normalizers.Position", raw_pos_min: -3, raw_pos_max: 3, scale: 6 };
const RAGGED = {
  wrappers: [{ kind: "probe.Ragged" }],
  normalizers: { surface_position: BOUNDS, volume_position: BOUNDS },
};
const METRICS = { kind: "aero.FieldMetrics", dataset_key: "test" };
const OFFLINE = { kind: "callbacks.OfflineLoss", dataset_key: "test" };
const score = (callback, trainer, dataset = RAGGED, ...patches) =>
  run(aero(dataset, { trainer: { max_updates: 0, callbacks: [callback], ...trainer } }, ...patches));
const resultsOf = ({ metrics }) =>
  Object.fromEntries(
    Object.entries(metrics).filter(([key]) => key.startsWith("loss/test/")).map((
      [key, value],
    ) => [key.slice(10), value]),
  );

// For each field and test sample: the errors and targets of all of its points in physical units, and the errors' scale.
const samples = {};
beforeAll(async () => {
  const weights = tensorsOf((await score(OFFLINE)).folder, "E0_U0_S0");
  const points = { num_surface_points: 24, num_volume_points: 24 };
  const { getters } = await build("datasets", { kind: "aero.PotentialFlow", split: "test", ...points });
  for (const [field, [means, stds]] of Object.entries(FIELDS)) {
    const [domain] = field.split("_");
    samples[field] = [3, 10, 17].map((count, index) => {
      const reading = { ctx: {}, random: Random.of(0) };
      const positions = getters[`${domain}_position`](index, reading).data.map((coordinate) => coordinate + 3);
      const targets = [...getters[field](index, reading).data.slice(0, count * means.length)];
      const outputs = [...Array(count).keys()].flatMap((point) =>
        affine(weights, domain, positions.slice(3 * point, 3 * point + 3)).map((y, i) =>
          Math.sin(y) * stds[i] + means[i]
        )
      );
      const errors = outputs.map((output, i) => output - targets[i]);
      return { errors, targets, normalized: errors.map((error, i) => error / stds[i % stds.length]) };
    });
  }
});
const meanSquare = (values) => mean(values.map((value) => value ** 2));
const relativeError = (field) =>
  mean(samples[field].map(({ errors, targets }) => Math.hypot(...errors) / Math.hypot(...targets)));

describe("field metrics", () => {
  const chunking = (chunk_size, ...domains) => ({
    chunked_inference: true,
    chunk_size,
    chunk_properties: domains.map((domain) => `${domain}_position`),
    sample_size_property: `${domains[0]}_position`,
  });

  test.each([
    ["one sample at a time", {}],
    ["in padded batches", { batch_size: 3 }],
    ["in windows that leave a remainder", chunking(5, "surface", "volume")],
    ["in a window larger than the sample", chunking(100, "surface", "volume")],
    ["in windows of one domain, in batches", { ...chunking(7, "volume"), batch_size: 2 }],
  ])("are means over samples in physical units, %s", async (_, options) => {
    const expected = Object.entries(samples).flatMap(([field, all]) => [
      [`${field}_mse`, mean(all.map(({ errors }) => meanSquare(errors)))],
      [`${field}_mae`, mean(all.map(({ errors }) => mean(errors.map(Math.abs))))],
      [`${field}_l2err`, relativeError(field)],
    ]);
    expectNear(resultsOf(await score({ ...METRICS, ...options })), Object.fromEntries(expected));
  });

  test("an uncut domain with as many points as a window is not taken for a cut one", async () => {
    const few = { pipeline: { num_surface_points: 6 } };
    const chunked = await score({ ...METRICS, ...chunking(6, "volume") }, {}, few);
    expectNear(resultsOf(chunked), resultsOf(await score(METRICS, {}, few)));
  });

  test("windows of any size cover each point once, whatever the input is called", async () => {
    const size = fc.integer({ min: 1, max: 12 });
    await fc.assert(
      fc.asyncProperty(size, size, async (points, size) => {
        const queries = ndarray(Float32Array.from({ length: 4 * points }, (_, i) => i), [2, points, 2]);
        const chunking = { size, properties: ["queries"], sizeProperty: "queries" };
        const outputs = await predictInChunks({ queries }, chunking, (batch) => ({ surface_pressure: batch.queries }));
        expect(outputs).toEqual({ surface_pressure: queries });
      }),
      { seed: 1 },
    );
  });

  test("a wrong property for the windows is named", async () => {
    const wrong = { ...METRICS, ...chunking(5, "surface"), sample_size_property: "surface_positon" };
    expect((await failure(score(wrong))).message).toContain('Did you mean "surface_position"?');
    expect((await failure(score({ ...METRICS, chunked_inference: true }))).message).toContain("needs chunk_size");
  });
});

describe("the loss", () => {
  const normalizedError = (field) => meanSquare(samples[field].flatMap(({ normalized }) => normalized));

  test("is the mean squared error of each normalized field, times the field's and the domain's weight", async () => {
    const weights = { surface_weight: 2, surface_pressure_weight: 3, volume_weight: 0.5 };
    const [surface, volume] = [6 * normalizedError("surface_pressure"), 0.5 * normalizedError("volume_velocity")];
    expectNear(resultsOf(await score(OFFLINE, weights)), {
      surface_pressure_loss: surface,
      volume_velocity_loss: volume,
      total: surface + volume,
    });
  });

  test("can be the relative L2 error in physical units, and leaves out a field of weight 0", async () => {
    const wide = { datasets: { train: { normalizers: { volume_velocity: { std: [9, 9, 9] } } } } };
    const results = resultsOf(await score(OFFLINE, { loss: "relative_l2", surface_weight: 0 }, RAGGED, wide));
    const total = relativeError("volume_velocity");
    expectNear(results, { volume_velocity_loss: total, total });
  });

  test.each([
    [{ surface_weight: 0, volume_velocity_weight: -1 }, "the loss has no term"],
    [{ target_properties: ["surface_presure_target"] }, 'Did you mean "surface_pressure_target"?'],
  ])("%j is refused", async (trainer, message) => {
    expect((await failure(score(OFFLINE, trainer))).message).toContain(message);
  });
});
