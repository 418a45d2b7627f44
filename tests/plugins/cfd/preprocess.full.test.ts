import { expect, test } from "bun:test";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { preprocess } from "../../../plugins/cfd/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { cli, cliOk, metricsOf } from "../../support/cli.ts";
import { python, realData } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { noetherTree } from "../noether/tree.ts";
import { CARS, firstOf, floats, namesOf } from "./support.ts";

const top = scratch();
const cars = Object.values(CARS).flat();
const script = readFileSync(new URL("raw_layouts.py", import.meta.url), "utf8");
const peer = (action) => python(script, action, realData("car-pressure/data"), top, ...cars);
peer("shapenet_car,caeml,drivaernet,emmi_wing");

const outOf = (name) => join(top, "out", name);
const command = (name, raw, out, options) =>
  cli("data", ["preprocess", name, raw, "--out", out, "--workers=2"], options);
const done = Object.fromEntries(
  await Promise.all(["shapenet_car", "ahmedml", "drivaerml", "drivaernet", "emmi_wing"].map(async (name, at) => [
    name,
    await command(name, join(top, name), outOf(name), { runtime: at % 2 === 0 ? "deno" : "bun" }),
  ])),
);

function copyOf(name) {
  const copy = scratch();
  cpSync(join(top, name), copy, { recursive: true });
  return copy;
}

test("each raw layout becomes the tensors that NumPy and VTK compute, in files that PyTorch loads", () => {
  for (const { status, stderr } of Object.values(done)) expect(status, stderr).toBe(0);
  expect(done.shapenet_car.stdout).toMatch(/Passing over 1 [^]*\n3\/3 param[^]*3 converted, 0 done before/);
  expect(peer("check")).toBe("all agree\n");
});

test("a design whose shear lies elsewhere goes on the blacklist, and so out of the split", async () => {
  expect(done.drivaernet.stderr).toContain("N_S_WW_WM_002 is left out: point 0 of");
  expect(readFileSync(join(outOf("drivaernet"), "blacklist.txt"), "utf8")).toBe("N_S_WW_WM_002\n");
  const log = memoryLog();
  const names = await namesOf({ kind: "cfd.DrivAerNet", root: outOf("drivaernet"), split: "train" }, { log });
  expect([names, log.lines]).toEqual([["E_S_WW_WM_001"], []]);
});

test("a wing has its design parameters in their order, however Python held the numbers", async () => {
  expect(await firstOf({ kind: "cfd.EmmiWing", root: outOf("emmi_wing"), split: "train" })).toMatchObject({
    geometry_design_parameters: floats([4, 3, 6, 2, 5], [1, 5]),
    inflow_design_parameters: floats([7, 1], [1, 2]),
    surface_friction: floats(Array(6).fill(1), [2, 3]),
  });
});

test("a cut-off case fails by name and stops no other, and a second call does only what is left", async () => {
  const [raw, out] = [copyOf("drivaerml"), scratch()];
  const piece = join("run_2", "volume_2.vtu.01.part");
  truncateSync(join(raw, piece), 100);
  const { status, stdout, stderr } = await command("drivaerml", raw, out, { runtime: "bun" });
  expect([status, stdout.split("\n").at(-2)]).toEqual([1, "1 converted, 0 done before, 0 left out, 1 failed"]);
  expect(stderr).toMatch(/run_2 failed: .*volume_2.vtu.00.part with its other pieces .*expected/);
  expect(existsSync(join(out, "run_2"))).toBe(false);

  cpSync(join(top, "drivaerml", piece), join(raw, piece));
  const savedAt = () => statSync(join(out, "run_1", "surface_pressure.pt")).mtimeMs;
  const [before, options] = [savedAt(), { dataset: "cfd.DrivAerML", raw, out, log: memoryLog() }];
  expect(await preprocess(options)).toEqual({ converted: ["run_2"], kept: ["run_1"], leftOut: [], failed: [] });
  expect(savedAt()).toBe(before);
  const bytesIn = (folder) => readdirSync(folder).sort().map((name) => readFileSync(join(folder, name)));
  expect(bytesIn(join(out, "run_2"))).toEqual(bytesIn(join(outOf("drivaerml"), "run_2")));
  await expect(preprocess({ ...options, subsampleFactor: 2 })).rejects.toThrow('"drivaerml --subsample-factor 10"');
});

test("a missing array lists those present", async () => {
  const log = memoryLog();
  await preprocess({ dataset: "ahmedml", raw: join(top, "drivaerml"), out: scratch(), workers: 1, log });
  expect(log.lines.join()).toContain(
    'boundary_1.vtp has no cell array "pMean". It has the cell arrays "pMeanTrim", "wallShearStressMeanTrim".',
  );
});

test("pressures that disagree, a missing file and a cut-off archive are named", async () => {
  const [raw, log] = [copyOf("shapenet_car/mlcfd_data/training_data"), memoryLog()];
  const options = { dataset: "shapenet_car", raw, workers: 1, log };
  cpSync(join(raw, CARS.train[1], "press.npy"), join(raw, CARS.train[0], "press.npy"));
  rmSync(join(raw, CARS.train[1], "hexvelo_smpl.vtk"));
  expect(await preprocess({ ...options, out: scratch() })).toMatchObject({ converted: CARS.test, failed: CARS.train });
  expect(log.lines.join("\n")).toMatch(/press.npy: expected \S+ at point 0 as in [^]*hexvelo_smpl.vtk: cannot read/);
  const archive = join(raw, "param0.tar.gz");
  writeFileSync(archive, readFileSync(archive).subarray(0, 50_000));
  await expect(preprocess({ ...options, out: scratch() })).rejects.toThrow(`${archive}: cannot unpack it`);
});

test("a shrunken UPT trains from a Noether tree on the preprocessed cars", async () => {
  const overrides = ["+experiment/shapenet=upt", "tracker=disabled", "trainer.max_epochs=1", "+run_id=r"];
  const env = { CAR_DATA: outOf("shapenet_car") };
  const { cwd } = await cliOk("train", ["--hp", noetherTree(), ...overrides, "accelerator=cpu"], { env });
  const metrics = Object.assign({}, ...metricsOf(join(cwd, "outputs", "r", "train")));
  expect(metrics).toMatchObject({ epoch: 1, update: 2 });
  for (const name of ["test/total", "test/surface_pressure_l2err", "test_repeat/volume_velocity_mse"]) {
    expect(metrics[`loss/${name}`], name).toBeGreaterThan(0);
  }
});
