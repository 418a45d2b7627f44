import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { ndarray, Random } from "../../../core/mod.ts";
import { bucketSize } from "../../../plugins/aero/padding.ts";
import { build } from "../../support/build.ts";
import { batchOf, loaderFor } from "../loader/support.ts";

const data_specs = { surface_output_dims: { wall_shear: 2 }, volume_output_dims: { velocity: 3 } };
const withFeatures = {
  ...data_specs,
  surface_feature_dim: { surface_sdf: 1, surface_normals: 3 },
  use_physics_features: true,
};
const pipelineOf = (fields) =>
  build("pipelines", { kind: "tutorial.pipeline.AeroMultistagePipeline", data_specs, ...fields });

/** Each value names its row, counted from 1, so that padding and mismatches show. */
function sampleOf(surface, volume = 40) {
  const numbered = (rows, width) =>
    ndarray(Float32Array.from({ length: rows * width }, (_, i) => 1 + Math.floor(i / width)), [rows, width]);
  return {
    index: 0,
    surface_position: numbered(surface, 3),
    surface_wall_shear: numbered(surface, 2),
    surface_normals: numbered(surface, 3),
    volume_position: numbered(volume, 3),
    volume_velocity: numbered(volume, 3),
    inflow: ndarray(Float32Array.of(1, 2), [1, 2]),
  };
}
const collate = async (fields, samples = [sampleOf(30), sampleOf(30)], stream = 0) =>
  (await pipelineOf(fields)).collate(samples, samples.map((_, at) => Random.of(stream, at)));
const shapes = (batch) => Object.fromEntries(Object.entries(batch).map(([key, { shape }]) => [key, shape.join("×")]));
const rowsOf = ({ data, shape }) => [...data].filter((_, i) => (i + 1) % shape.at(-1) === 0);
const counts = { num_surface_points: 8, num_volume_points: 9 };

test("inputs, features and targets are the same distinct rows", async () => {
  const dataset_statistics = { volume_sdf_mean: [1], volume_sdf_std: 4 };
  const batch = await collate({
    ...counts,
    dataset_statistics,
    data_specs: { ...withFeatures, conditioning_dims: { inflow: 2 } },
  });
  expect(shapes(batch)).toEqual({
    inflow: "2×1×2",
    surface_position: "2×8×3",
    surface_features: "2×8×4",
    surface_wall_shear_target: "2×8×2",
    volume_position: "2×9×3",
    volume_velocity_target: "2×9×3",
  });
  const rows = rowsOf(batch.surface_position);
  expect(new Set(rows.slice(0, 8)).size).toBe(8);
  expect(rowsOf(batch.surface_wall_shear_target)).toEqual(rows);
  expect([...batch.surface_features.data]).toEqual(rows.flatMap((row) => [-0.25, row, row, row]));
  expect(rowsOf(batch.volume_velocity_target)).toEqual(rowsOf(batch.volume_position));
});

test("queries are drawn apart from the inputs, with a seed too, and carry the targets", async () => {
  const batch = await collate({
    ...counts,
    num_surface_queries: 8,
    num_volume_points: 0,
    num_volume_queries: 5,
    seed: 1,
    data_specs: withFeatures,
  });
  expect(Object.keys(batch)).not.toContain("volume_position");
  expect(shapes(batch)).toMatchObject({ surface_query_features: "2×8×4", volume_velocity_target: "2×5×3" });
  expect(rowsOf(batch.surface_wall_shear_target)).toEqual(rowsOf(batch.surface_query_position));
  expect(rowsOf(batch.surface_position)).not.toEqual(rowsOf(batch.surface_query_position));
});

test("supernodes point into their own sample of the flat cloud, whose points can be the queries", async () => {
  const batch = await collate({ ...counts, num_supernodes: 3, num_surface_queries: 1, sample_query_points: false });
  expect(shapes(batch)).toMatchObject({ surface_position: "16×3", surface_query_position: "2×8×3" });
  expect(batch.surface_query_position.data).toEqual(batch.surface_position.data);
  const owners = batch.surface_position_supernode_idx.data.map((row) => batch.surface_position_batch_idx.data[row]);
  expect(owners).toEqual(Int32Array.of(0, 0, 0, 1, 1, 1));
});

test("anchors replace the inputs and bring a geometry", async () => {
  const anchors = {
    num_surface_anchor_points: 4,
    num_volume_anchor_points: 5,
    num_geometry_points: 6,
    num_geometry_supernodes: 2,
  };
  const batch = await collate({ ...counts, ...anchors, data_specs: withFeatures });
  expect(shapes(batch)).toEqual({
    surface_anchor_position: "2×4×3",
    surface_features: "2×4×4",
    surface_wall_shear_target: "2×4×2",
    volume_anchor_position: "2×5×3",
    volume_velocity_target: "2×5×3",
    geometry_position: "12×3",
    geometry_batch_idx: "12",
    geometry_supernode_idx: "4",
  });
  expect(rowsOf(batch.surface_wall_shear_target)).toEqual(rowsOf(batch.surface_anchor_position));
});

test("draws change with the stream, unless there is a seed", async () => {
  const twice = (seed) =>
    Promise.all([0, 1].map((stream) => collate({ ...counts, num_supernodes: 3, seed }, undefined, stream)));
  const [[a, b], [c, d]] = [await twice(null), await twice(0)];
  expect(a).not.toEqual(b);
  expect(c).toEqual(d);
});

test("padding is marked in masks, batch indices and supernodes, and loses no point", async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(sizes, fc.option(fc.integer({ min: 1, max: 80 })), async (sizes, asked) => {
      const batch = await collate(
        { num_surface_points: asked, num_supernodes: 10 },
        sizes.map((size) => sampleOf(size)),
      );
      const kept = sizes.map((size) => Math.min(size, asked ?? Infinity));
      const rows = rowsOf(batch.surface_position), owners = [...batch.surface_position_batch_idx.data];
      const mask = batch.surface_wall_shear_target_mask;
      expect(mask === undefined).toBe(kept.every((count) => count === asked));
      if (mask) expect([...mask.data]).toEqual(rows.map(Math.sign));
      expect(rowsOf(batch.surface_wall_shear_target)).toEqual(rows);
      expect(owners.map((owner) => owner >= 0)).toEqual(rows.map((row) => row > 0));
      const supernodes = [...batch.surface_position_supernode_idx.data], slots = supernodes.length / sizes.length;
      for (const [sample, count] of kept.entries()) {
        expect(new Set(rows.filter((_, i) => owners[i] === sample)).size).toBe(count);
        const own = new Set(supernodes.slice(sample * slots, (sample + 1) * slots).filter((row) => row !== -1));
        expect([...own].map((row) => owners[row])).toEqual(Array(Math.min(10, count)).fill(sample));
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("there are four sizes in each doubling, which add at most a quarter", () => {
  const sizes = new Set();
  for (let count = 1025; count <= 2048; count++) sizes.add(bucketSize(count));
  expect([...sizes]).toEqual([1280, 1536, 1792, 2048]);
  fc.assert(fc.property(fc.integer({ min: 32, max: 1e9 }), (n) => bucketSize(n) >= n && bucketSize(n) <= 1.25 * n), {
    seed: 1,
  });
});

test("all points come in their order, and unpadded at the count that the dataset calls usual", async () => {
  const pipeline = (await pipelineOf({})).adaptTo({ point_counts: { surface: 3 } });
  const batch = await pipeline.collate([sampleOf(3, 5)], [Random.of(0)]);
  expect(rowsOf(batch.surface_position)).toEqual([1, 2, 3]);
  expect(batch.surface_position_mask).toBeUndefined();
  expect(rowsOf(batch.volume_position)).toEqual([1, 2, 3, 4, 5, 0, 0, 0]);
});

test("only the properties that the batch needs are read", async () => {
  const properties = async (fields) => (await pipelineOf({ num_volume_points: 0, ...fields })).properties.toSorted();
  expect(await properties({})).toEqual(["surface_position", "surface_wall_shear"]);
  expect(await properties({ data_specs: withFeatures, use_physics_features: false })).toEqual(await properties({}));
  const sample_processors = [{
    kind: "pipeline.ConcatTensor",
    items: ["u", "v"],
    target_key: "surface_wall_shear",
    dim: 1,
  }];
  expect(await properties({ sample_processors })).toEqual(["surface_position", "u", "v"]);
});

test("a processor that declares nothing can compute a feature from extra properties", async () => {
  const pipeline = {
    kind: "aero.Pipeline",
    data_specs: { surface_feature_dim: { doubled: 1 }, use_physics_features: true },
    num_surface_points: 1,
    sample_processors: [{ kind: "probe.Double" }],
    extra_properties: ["raw"],
  };
  const properties = { surface_position: [[[0, 0, 0]]], raw: [[4]], unused: [1] };
  const batch = await batchOf(await loaderFor({ train: { kind: "datasets.Memory", properties, pipeline } }), [0]);
  expect([...batch.surface_features.data]).toEqual([8]);
});

test.each([
  [
    { surface_wall_shear: sampleOf(29).surface_wall_shear },
    "surface_position has 30 rows, but surface_wall_shear has 29",
  ],
  [{ surface_wall_shear: sampleOf(30).surface_normals }, "has the shape [30, 3], but data_specs gives it 2 channels"],
  [sampleOf(0), "surface_position has no points"],
])("a bad sample is named: %#", async (change, message) => {
  const error = await collate(counts, [sampleOf(30), { ...sampleOf(30), ...change }]).catch((error) => error);
  expect([error.position, error.message]).toEqual([1, expect.stringContaining(message)]);
});

test.each([
  [{ num_surface_anchor_points: 4 }, "set both"],
  [{ num_surface_anchor_points: 4, num_volume_anchor_points: 4, num_supernodes: 2 }, "anchors take the place"],
  [{ num_surface_points: 0, num_supernodes: 2 }, "needs surface points"],
  [{ data_specs: {} }, "no points to draw"],
])("the fields %j are refused", async (fields, message) => {
  await expect(pipelineOf(fields)).rejects.toThrow(message);
});
