import { expect, test } from "bun:test";
import { linkSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readArrays, readMesh } from "../../plugins/formats/mod.ts";
import { outputPaths, writePrediction } from "../../plugins/inference/mod.ts";
import { box, folderOf } from "../plugins/cfd/support.ts";
import {
  ellipsoid,
  flowRun,
  folderRun,
  misfit,
  ONE_THREAD,
  result,
  runBare,
  stlOf,
  withPredictor,
} from "../plugins/inference/support.ts";
import { cli, cliOk } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const { folder: run } = await folderRun();
const expected = await withPredictor(run, (predictor) => predictor.predict(result(1.1), { flow: [0, -1, 0] }));
const pressure = expected.surface.fields.surface_pressure.data;

test("predict writes a file for each input, and a bad one stops no other", async () => {
  const cwd = await folderOf({ "run 1/wall.vtp": result(1.1) }, {
    "run=2/wall.stl": stlOf(ellipsoid()),
    "bad.obj": "v 1 x",
  });
  const inputs = ["bad.obj", "run 1/wall.vtp", "run=2/wall.stl"];
  const { status, stdout, stderr } = await cli("predict", [
    run,
    ...inputs,
    "--out",
    "out",
    "--flow",
    "-y",
    "--json",
    ONE_THREAD,
  ], { cwd });
  expect(stderr).toMatch(/^error: bad.obj.*\nerror: 1 of 3 inputs failed\n$/);
  expect(status).toBe(1);
  const lines = stdout.trim().split("\n").map((line) => JSON.parse(line));
  expect(lines.map(({ files }) => files)).toEqual(["run 1", "run=2"].map((name) => [join("out", name, "wall.vtp")]));
  expect(lines[0].drag).toBeCloseTo(-expected.forces.force[1], 4);
  const { points, cells, pointData } = await readMesh(join(cwd, lines[0].files[0]));
  expect([points.data, cells, Object.keys(pointData)]).toEqual([result(1.1).points.data, result(1.1).cells, [
    "p",
    "T",
    "surface_pressure",
  ]]);
  expect(misfit(pointData.surface_pressure.data, pressure)).toBeLessThan(1e-5);
});

test("export writes a file and a sample that a bare session agrees with", async () => {
  const cwd = await folderOf({ "wall.vtp": result(1.1) });
  const { stdout } = await cliOk("export", [run, "--out", "new/model.onnx", "--sample", "wall.vtp", ONE_THREAD], {
    cwd,
    runtime: "bun",
  });
  expect(stdout).toContain("Outputs:\n  surface_pressure: float32 [surface_points, 1]");
  const { surface_pressure, ...inputs } = await readArrays(join(cwd, "new", "model.sample.npz"));
  const found = await runBare(join(cwd, "new", "model.onnx"), inputs);
  expect(misfit(found.surface_pressure.data, surface_pressure.data)).toBeLessThan(1e-4);
  expect(misfit(surface_pressure.data.toSorted(), pressure.toSorted())).toBeLessThan(1e-5);
});

test("a volume goes into the same .npz, or into a .vtp of its own", async () => {
  const cells = {
    offsets: Int32Array.of(0, 8),
    connectivity: Int32Array.of(0, 1, 3, 2, 4, 5, 7, 6),
    types: Uint8Array.of(12),
  };
  const volume = { ...box([2, 2, 2]), cells, pointData: {}, cellData: {} };
  const prediction = await withPredictor((await flowRun("UPT")).folder, async (predictor) => {
    await expect(predictor.predict(volume)).rejects.toThrow("has solid cells");
    return predictor.predict(ellipsoid(), { volume });
  });
  const out = scratch();
  const [[npz], [, vtp]] = await Promise.all(
    ["a.npz", "a.vtp"].map((name) => writePrediction(join(out, name), prediction)),
  );
  const arrays = await readArrays(npz);
  expect(Object.entries(arrays).map(([name, { shape }]) => `${name} ${shape}`)).toEqual(
    [
      "eddy_prediction 1",
      "surface_position 72,3",
      "surface_pressure 72,1",
      "volume_position 8,3",
      "volume_velocity 8,3",
    ],
  );
  expect([vtp, (await readMesh(vtp)).pointData.volume_velocity.data]).toEqual([
    join(out, "a.volume.vtp"),
    arrays.volume_velocity.data,
  ]);
});

test("outputs replace earlier predictions, but no input, no other file and not each other", async () => {
  const folder = await folderOf({ "solved.vtp": result(1) }, { "notes.npz": "" });
  const at = (name) => join(folder, name);
  const plan = (names, out = folder, format = "vtp") => () => outputPaths(names.map(at), out, format);
  mkdirSync(at("out"));
  linkSync(at("solved.vtp"), at("out/solved.vtp"));
  for (const out of [folder, at("out")]) expect(plan(["solved.vtp"], out)).toThrow("would overwrite the input");
  expect(plan(["solved.stl"])).toThrow("is no earlier prediction");
  expect(plan(["notes.stl"], folder, "npz")).toThrow("is no earlier prediction");
  expect(plan(["car.stl", "Car.ply"])).toThrow("would both be written");
  const before = readFileSync(at("solved.vtp"));
  await expect(writePrediction(at("solved.vtp"), expected)).rejects.toThrow("is no earlier prediction");
  expect(readFileSync(at("solved.vtp"))).toEqual(before);
  for (const format of ["vtp", "npz"]) {
    await writePrediction(at(`car.${format}`), expected);
    expect(plan(["car.stl"], folder, format)()).toEqual([at(`car.${format}`)]);
  }
});

test.each([
  ["predict", ["a.stl"], "predict RUN INPUT… --out DIR"],
  ["predict", ["a.stl", "--out", "out", "--format", "csv"], "vtp or npz"],
  ["predict", ["a.stl", "--out", "out", "--flow", "1,0"], "three numbers"],
  ["predict", ["a.stl", "--out", "out", "--conditions", "speed=fast"], '"speed=fast"'],
  ["export", ["--out", "out/model.safetensors"], "must end in .onnx"],
])("%s %j is a wrong call", async (command, args, message) => {
  const { status, stderr, cwd } = await cli(command, [run, ...args], { runtime: "bun" });
  expect([stderr.includes(message), stderr.split("\n").length, status, readdirSync(cwd)]).toEqual([true, 2, 2, []]);
});
