import { expect, test } from "bun:test";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { loadPredictor } from "../../../mod.ts";
import { readMesh } from "../../../plugins/formats/mod.ts";
import { forcesOn } from "../../../plugins/inference/forces.ts";
import { scratch } from "../../support/scratch.ts";
import { box, firstOf, floats } from "../cfd/support.ts";
import {
  ellipsoid,
  folderRun,
  invertedSoup,
  meshOf,
  misfit,
  relativeError,
  result,
  runBare,
  stlOf,
  withPredictor,
} from "./support.ts";

const plain = await folderRun();
const pressureOf = ({ surface }) => surface.fields.surface_pressure.data;
const scaled = (mesh, by) => meshOf(mesh.points.data.map((x) => x * by), mesh.cells.connectivity);

/** The mean error of predictions for a run's two files, against what its dataset reads from them. */
async function errorOf({ folder, root, datasets }) {
  const errors = await withPredictor(folder, (predictor) =>
    Promise.all(["a.vtp", "b.vtp"].map(async (pattern) => {
      const { surface_pressure } = await firstOf({ ...datasets.test, pattern });
      return relativeError(pressureOf(await predictor.predict(join(root, pattern))), surface_pressure.data);
    })));
  return (errors[0] + errors[1]) / 2;
}

test("a checkpoint alone predicts in physical units, with no dataset and no run", async () => {
  const { folder, root, metrics } = await folderRun();
  const copy = join(scratch(), "model");
  cpSync(join(folder, "checkpoints", readdirSync(join(folder, "checkpoints")).sort().at(-1)), copy, {
    recursive: true,
  });
  for (const path of [folder, root]) rmSync(path, { recursive: true });
  const errors = await withPredictor(
    copy,
    (predictor) =>
      Promise.all(
        [result(1), result(1.3)].map(async (mesh) =>
          relativeError(pressureOf(await predictor.predict(mesh)), mesh.pointData.p.data)
        ),
      ),
  );
  expect((errors[0] + errors[1]) / 2).toBeCloseTo(metrics["loss/test/surface_pressure_l2err"], 6);
});

test("a model that was trained at cell centres predicts there", async () => {
  const run = await folderRun({ dataset: { association: "cell" } });
  expect(await errorOf(run)).toBeCloseTo(run.metrics["loss/test/surface_pressure_l2err"], 6);
});

test("processors make their features, and those that draw or drop points are left out", async () => {
  const geometry = { kind: "aero.LocalGeometry", radii: [2] };
  const augmenting = [
    { kind: "aero.Mirror", axis: 0, p: 1 },
    geometry,
    {
      kind: "pipeline.PointSampling",
      items: ["surface_position", "surface_normals", "surface_geometry", "surface_pressure"],
      num_points: 9,
      seed: 1,
    },
  ];
  const run = await folderRun({
    specs: { surface_feature_dim: { surface_normals: 3, surface_geometry: 8 } },
    pipeline: { sample_processors: augmenting },
    test: { sample_processors: [geometry] },
  });
  expect(await errorOf(run)).toBeCloseTo(run.metrics["loss/test/surface_pressure_l2err"], 6);
  const expected = await withPredictor(run.folder, (predictor) => predictor.predict(ellipsoid()));
  await withPredictor(run.folder, async (predictor, warnings) => {
    expect(pressureOf(await predictor.predict(ellipsoid()))).toEqual(pressureOf(expected));
    expect(warnings()).toMatch(/aero.Mirror draws random numbers[^]*PointSampling/);
    const { inputs, outputs } = await predictor.sampleOf(ellipsoid());
    expect(Object.keys(inputs)).toEqual(["surface_position", "surface_normals", "surface_geometry"]);
    const found = await runBare((await predictor.export()).bytes, inputs);
    expect(misfit(found.surface_pressure.data, outputs.surface_pressure.data)).toBeLessThan(1e-4);
  }, { dataset: "train" });
});

test("a processor that normalizes is undone in a prediction, and refused in an export", async () => {
  const moments = { kind: "pipeline.MomentNormalization", item: "surface_pressure", mean: 1, std: 3 };
  const run = await folderRun({ pipeline: { sample_processors: [moments] } });
  expect(await errorOf(run)).toBeCloseTo(run.metrics["loss/test/surface_pressure_l2err"], 6);
  await expect(withPredictor(run.folder, (predictor) => predictor.export())).rejects.toThrow(
    "changes surface_pressure",
  );
});

test("triangles that share no points and look inwards give the same fields and forces, as STL or not", async () => {
  const { corners, mesh: soup } = invertedSoup(ellipsoid());
  const file = join(scratch({ "part.STL": stlOf(soup) }), "part.STL");
  await withPredictor(plain.folder, async (predictor, warnings) => {
    const [expected, loose, stl] = await Promise.all([ellipsoid(), soup, file].map((mesh) => predictor.predict(mesh)));
    const atCorners = Array.from(corners, (point) => pressureOf(expected)[point]);
    expect(misfit(pressureOf(loose), atCorners)).toBeLessThan(1e-4);
    const { connectivity } = (await readMesh(file)).cells;
    expect(misfit(Array.from(connectivity, (point) => pressureOf(stl)[point]), atCorners)).toBeLessThan(1e-4);
    expect([loose.forces.drag, stl.forces.drag]).toEqual(Array(2).fill(expect.closeTo(expected.forces.drag, 3)));
    expect(warnings()).toBe("");
  });
});

test("the force of a linear pressure is its gradient times the volume, at points and on cells", () => {
  const mesh = box([2, 3, 4]);
  const gradient = [5, -7, 11];
  const at = (x) => 100 + x.reduce((sum, coordinate, axis) => sum + gradient[axis] * coordinate, 0);
  const corners = Array.from({ length: 8 }, (_, point) => [...mesh.points.data.subarray(3 * point, 3 * point + 3)]);
  const centres = Array.from(
    { length: 6 },
    (_, face) => [1, 1.5, 2].map((x, axis) => axis === face >> 1 ? 2 * x * (face % 2) : x),
  );
  for (const [association, places] of [["point", corners], ["cell", centres]]) {
    const pressure = floats(places.map(at), [places.length, 1]);
    const { force, drag, lift } = forcesOn({}, { mesh }, { pressure, association }, { flow: [1, 0, 0], up: [0, 0, 1] });
    expect([...force, drag, lift]).toEqual([-120, 168, -264, -120, -264]);
  }
});

test("drag and lift follow the directions that are set", async () => {
  await withPredictor(plain.folder, async (predictor) => {
    const { forces: { force: [x, , z], drag, lift } } = await predictor.predict(ellipsoid(), { flow: [3, 0, 4] });
    expect([drag, lift]).toEqual([expect.closeTo(0.6 * x + 0.8 * z, 9), expect.closeTo(0.6 * z - 0.8 * x, 9)]);
    await expect(predictor.predict(ellipsoid(), { flow: [0, 0, 0] })).rejects.toThrow("not all 0");
    await expect(predictor.predict(ellipsoid(), { up: [-2, 0, 0] })).rejects.toThrow("along the flow");
  });
});

test("a surface that is open, or has a crack and looks inwards, gets a warning", async () => {
  const { points, cells: { connectivity } } = ellipsoid();
  const cracked = connectivity.toReversed().with(0, points.shape[0]);
  const twin = points.data.subarray(3 * connectivity.at(-1), 3 * connectivity.at(-1) + 3);
  await withPredictor(plain.folder, async (predictor, warnings) => {
    await predictor.predict(meshOf([...points.data, ...twin], cracked));
    expect(warnings()).toMatch(/^warning: the mesh has gaps, and its faces look inwards.*\n$/);
    await predictor.predict(meshOf(points.data, connectivity.subarray(60)));
    expect(warnings()).toContain("is not closed");
  });
});

test("wrong units get both ranges, and a scale mends them", async () => {
  const mesh = ellipsoid([1, 0.5, 0.5], 3, 4);
  const known = "but the model was trained within [-1.3, -1.3, -1.3] to [1.3, 1.3, 1.3]";
  await withPredictor(plain.folder, async (predictor, warnings) => {
    await expect(predictor.predict(scaled(mesh, 1000))).rejects.toThrow(
      `[-1000, -500, -500] to [1000, 500, 500], ${known}`,
    );
    const [mended, expected] = [
      await predictor.predict(scaled(mesh, 1000), { scale: 0.001 }),
      await predictor.predict(mesh),
    ];
    expect(misfit(pressureOf(mended), pressureOf(expected))).toBeLessThan(1e-4);
    expect([mended.surface.positions.data[0], mended.forces.drag]).toEqual([
      1000,
      expect.closeTo(expected.forces.drag, 3),
    ]);
    expect(warnings()).toBe("");
    for (const by of [2, 0.001]) await predictor.predict(scaled(mesh, by));
    expect(warnings().trim().split("\n")).toEqual([
      expect.stringContaining(`[-2, -1, -1] to [2, 1, 1], ${known}`),
      expect.stringContaining(`to [0.001, 0.0005, 0.0005], ${known}`),
    ]);
  });
});

test("all inputs that a mesh lacks are named, and conditions can be given", async () => {
  const run = await folderRun({
    dataset: {
      arrays: { surface_pressure: "p", surface_temperature: "T", speed: "inflow" },
      normalizers: Object.fromEntries(
        ["speed", "surface_temperature", "surface_pressure"].map((name) => [name, { kind: "normalizers.MeanStd" }]),
      ),
    },
    specs: { surface_feature_dim: { surface_normals: 3, surface_temperature: 1 }, conditioning_dims: { speed: 2 } },
    model: { transformer_block_config: { condition_dim: 2, init_weights: "torch" } },
  });
  expect(await errorOf(run)).toBeCloseTo(run.metrics["loss/test/surface_pressure_l2err"], 6);
  await withPredictor(run.folder, async (predictor) => {
    await expect(predictor.predict(meshOf(ellipsoid().points.data))).rejects.toThrow(
      /lacks inputs.*\n {2}surface_normals: .*no triangles.*\n {2}surface_temperature: .*"T".*\n {2}speed: .*"inflow".*speed=X,X$/,
    );
    const bare = { ...result(1), fieldData: {} };
    const given = (speed) => predictor.predict(bare, { conditions: { speed } }).then(pressureOf);
    expect(await given([10, 1])).toEqual(pressureOf(await predictor.predict(result(1))));
    expect(await given([13, 1])).not.toEqual(await given([10, 1]));
    await expect(given(10)).rejects.toThrow("speed needs 2");
    await expect(predictor.predict(bare, { conditions: { sped: 1 } })).rejects.toThrow('Did you mean "speed"');
    const { inputs, outputs } = await predictor.sampleOf(result(1.3));
    expect(inputs.speed).toEqual(floats([13, 1], [2]));
    const found = await runBare((await predictor.export()).bytes, inputs);
    expect(misfit(found.surface_pressure.data, outputs.surface_pressure.data)).toBeLessThan(1e-4);
  });
});

test("a model of a volume takes the mesh as one", async () => {
  const run = await folderRun({
    dataset: {
      arrays: { volume_velocity: ["p", "T"] },
      normalizers: { volume_velocity: { kind: "normalizers.MeanStd" } },
    },
    specs: { surface_output_dims: {}, volume_output_dims: { velocity: 2 }, use_physics_features: false },
  });
  const prediction = await withPredictor(run.folder, (predictor) => predictor.predict(meshOf(ellipsoid().points.data)));
  expect(Object.keys(prediction)).toEqual(["volume"]);
  expect(prediction.volume.fields.volume_velocity.shape).toEqual([72, 2]);
});

test("what is no model of fields on meshes is refused", async () => {
  const overrides = ["datasets.train.pipeline=null", "datasets.test.pipeline=null"];
  await expect(loadPredictor(plain.folder, { overrides })).rejects.toThrow("is no aero.Pipeline");
  await expect(loadPredictor(plain.root)).rejects.toThrow("Name a run's folder");
  await expect(loadPredictor(plain.folder, { weights: "ema=0.9" })).rejects.toThrow('holds no "ema=0.9"');
});
