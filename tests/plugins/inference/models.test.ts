import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { firstOf } from "../cfd/support.ts";
import {
  ellipsoid,
  flowRun,
  meshOf,
  misfit,
  MODELS,
  relativeError,
  runBare,
  shuffled,
  withPredictor,
} from "./support.ts";

const NAMES = Object.keys(MODELS);
const cloud = (count) => meshOf(Array.from({ length: 3 * count }, (_, at) => 2 * Math.sin(at * at)));

// The noise of Transolver++ goes by a point's place in the batch.
test.each(NAMES.filter((name) => name !== "Transolver++"))(
  "%s predicts with the errors of evaluation",
  async (name) => {
    const { folder, datasets, metrics } = await flowRun(name);
    const sample = await firstOf(datasets.test);
    const { surface_normals, volume_normals, volume_sdf } = sample;
    const surface = meshOf(sample.surface_position.data, [], { pointData: { surface_normals } });
    const volume = meshOf(sample.volume_position.data, [], { pointData: { volume_normals, volume_sdf } });
    const prediction = await withPredictor(folder, (predictor) => predictor.predict(surface, { volume }));
    for (const [field, { data }] of Object.entries({ ...prediction.surface.fields, ...prediction.volume.fields })) {
      expect(relativeError(data, sample[field].data)).toBeCloseTo(metrics[`loss/test/${field}_l2err`], 5);
    }
    expect(prediction.forces).toBeUndefined();
  },
);

test.each(NAMES)("%s gives each vertex the same in any order, also in chunks", async (name) => {
  await withPredictor((await flowRun(name)).folder, async (predictor) => {
    const mesh = ellipsoid();
    const pressureOf = async (mesh) =>
      (await predictor.predict(mesh, { chunkSize: 50 })).surface.fields.surface_pressure.data;
    const expected = await pressureOf(mesh);
    await fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const other = shuffled(mesh, seed);
        expect(misfit(await pressureOf(other.mesh), Array.from(other.order, (at) => expected[at]))).toBeLessThan(1e-5);
      }),
      { seed: 1, numRuns: 3 },
    );
  });
});

test.each(["UPT", "AB-UPT"])("the chunks of %s have no effect on its fields", async (name) => {
  await withPredictor((await flowRun(name)).folder, async (predictor) => {
    // The calls overlap, with programs of different shapes.
    const [whole, cut] = await Promise.all(
      [undefined, 23].map((chunkSize) => predictor.predict(ellipsoid(), { volume: cloud(101), chunkSize })),
    );
    expect(misfit(cut.surface.fields.surface_pressure.data, whole.surface.fields.surface_pressure.data)).toBeLessThan(
      1e-5,
    );
    expect(misfit(cut.volume.fields.volume_velocity.data, whole.volume.fields.volume_velocity.data)).toBeLessThan(1e-5);
  });
});

test.each(NAMES)("the exported %s gives in a bare session what predict gives, at two sizes", async (name) => {
  await withPredictor((await flowRun(name)).folder, async (predictor) => {
    const { bytes } = await predictor.export();
    for (const [mesh, volume] of [[ellipsoid(undefined, 2, 5), cloud(8)], [ellipsoid(undefined, 14, 22), cloud(207)]]) {
      const { inputs } = await predictor.sampleOf(mesh, { volume });
      const [found, prediction] = [await runBare(bytes, inputs), await predictor.predict(mesh, { volume })];
      for (const domain of ["surface", "volume"]) {
        const { positions, fields } = prediction[domain];
        const pointsOf = ({ data, shape }) =>
          Array.from({ length: shape[0] }, (_, at) => data.slice(3 * at, 3 * at + 3).join());
        const fed = inputs[`query_${domain}_position`] ?? inputs[`${domain}_query_position`] ??
          inputs[`${domain}_position`];
        const all = pointsOf(positions);
        const rows = pointsOf(fed).map((point) => all.indexOf(point));
        const [[field, { data, shape: [, width] }]] = Object.entries(fields);
        const expected = rows.flatMap((row) => [...data.subarray(row * width, (row + 1) * width)]);
        expect(misfit(found[field].data, expected)).toBeLessThan(1e-4);
      }
    }
  });
});

test("models with a neighbour list have the inputs that the manual names", async () => {
  const inputsOf = async (name) => {
    const { inputs } = await withPredictor((await flowRun(name)).folder, (predictor) => predictor.export());
    return inputs.map(({ name, type, shape }) => `${name} ${type} ${shape}`).sort();
  };
  expect(await inputsOf("UPT")).toEqual([
    "surface_position float32 surface_points,3",
    "surface_position_neighbour_idx int32 supernodes,4",
    "surface_position_supernode_idx int32 supernodes",
    "surface_query_normals float32 surface_query_points,3",
    "surface_query_position float32 surface_query_points,3",
    "volume_query_normals float32 volume_query_points,3",
    "volume_query_position float32 volume_query_points,3",
    "volume_query_sdf float32 volume_query_points,1",
  ]);
  expect(await inputsOf("AB-UPT")).toEqual([
    "geometry_neighbour_idx int32 supernodes,4",
    "geometry_position float32 geometry_points,3",
    "geometry_supernode_idx int32 supernodes",
    "query_surface_position float32 query_surface_points,3",
    "query_volume_position float32 query_volume_points,3",
    "surface_anchor_position float32 surface_anchor_points,3",
    "volume_anchor_position float32 volume_anchor_points,3",
  ]);
});
