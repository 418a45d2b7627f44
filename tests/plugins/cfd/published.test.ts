import { expect, test } from "bun:test";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { carsOf } from "../../../plugins/cfd/splits/cars.ts";
import { idsOf } from "../../../plugins/cfd/splits/numbered.ts";
import { writeTorchTensor } from "../../../plugins/formats/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { CARS, firstOf, floats, namesOf, noise, open, tinyCars, writeSample } from "./support.ts";

// The checksums are those of the published lists, joined by commas.
test.each([
  ["ahmedml", "train", 400, "70860b7e2dd751d9"],
  ["ahmedml", "val", 50, "757e5ccce254bb08"],
  ["ahmedml", "test", 50, "413734f43b243cd1"],
  ["drivaerml", "train", 400, "820411807d80f31b"],
  ["drivaerml", "val", 34, "dbb82ae23185a4ff"],
  ["drivaerml", "test", 50, "ddefd6957972c677"],
  ["emmi_wing", "train", 25727, "88cc75ee5431583c"],
  ["emmi_wing", "val", 1000, "5a97ad87ffaedfa6"],
  ["emmi_wing", "test", 1000, "35065395f8f3f9d2"],
  ["emmi_wing", "test_extrapol", 1000, "3b6d8aaf6ff065d4"],
  ["emmi_wing", "test_interpol", 1000, "ae07b3cb6a409731"],
  ["emmi_wing", "train_subset", 1000, "58219ce71ad0407c"],
  ["shapenet_car", "train", 789, "3c6824dcb2a540e6"],
  ["shapenet_car", "test", 100, "2cd7b2469c362eab"],
])("%s has the published split %s", async (name, split, count, checksum) => {
  const { SPLITS } = await import(`../../../plugins/cfd/splits/${name}.ts`);
  const ids = SPLITS ? idsOf(SPLITS, split) : await carsOf(split);
  expect([ids.length, createHash("sha256").update(ids.join()).digest("hex").slice(0, 16)]).toEqual([count, checksum]);
});

const CAEML = {
  surface_position: "surface_position_vtp",
  surface_pressure: "surface_pressure",
  surface_friction: "surface_wallshearstress",
  volume_position: "volume_cell_position",
  volume_velocity: "volume_cell_velocity",
  volume_pressure: "volume_cell_totalpcoeff",
  volume_vorticity: "volume_cell_vorticity",
};
const alike = (...names) => Object.fromEntries(names.map((name) => [name, name]));

test.each([
  ["ShapeNetCar", CARS.train[0], {
    surface_position: "surface_points",
    volume_position: "volume_points",
    ...alike("surface_pressure", "surface_normals", "volume_velocity", "volume_sdf", "volume_normals"),
  }],
  ["AhmedML", "run_1", CAEML],
  ["DrivAerML", "run_1", CAEML],
  ["DrivAerNet", "E_S_WW_WM_001", {
    surface_pressure: "surface_p",
    surface_friction: "surface_wallShearStress",
    volume_velocity: "volume_U",
    volume_pressure: "volume_p",
    ...alike("surface_position", "volume_position", "volume_vorticity"),
  }],
])("%s reads each property from its file, and serves scalars as columns", async (kind, folder, files) => {
  const root = scratch({ "train_design_ids.txt": folder });
  const widthOf = (property) => /pressure|sdf/.test(property) ? 1 : 3;
  const shapes = Object.entries(files).map(([property, file]) => [file, widthOf(property) === 1 ? [5] : [5, 3]]);
  await writeSample(root, folder, Object.fromEntries(shapes));
  const expected = Object.entries(files).map(([name, file]) => [name, noise(`${folder}/${file}`, [5, widthOf(name)])]);
  expect(await firstOf({ kind: `cfd.${kind}`, root, split: "train" }))
    .toEqual({ ...Object.fromEntries(expected), index: 0 });
});

test("a partial download gives its samples in ascending order, with one warning that counts the others", async () => {
  const [root, log] = [scratch(), memoryLog()];
  for (const id of [100, 2, 4, 10]) mkdirSync(join(root, `run_${id}`));
  expect(await namesOf({ kind: "cfd.AhmedML", root, split: "train" }, { log })).toEqual(["run_2", "run_10", "run_100"]);
  expect(log.lines).toEqual([
    `warning: ${root}: 397 of the 400 samples of the split "train" have no folder and are left out.`,
  ]);
  await expect(open({ kind: "cfd.AhmedML", root, split: "val" })).rejects.toThrow("none of the 50 samples");
});

test("the root of ShapeNet-Car is the folder preprocessed or the one above", async () => {
  const root = await tinyCars();
  for (const given of [root, join(root, "preprocessed")]) {
    expect((await open({ kind: "cfd.ShapeNetCar", root: given, split: "train" })).length).toBe(2);
  }
});

test("a bad file of a sample is named, with what was expected of it", async () => {
  const root = await tinyCars();
  const path = join(root, "preprocessed", CARS.test[0], "volume_velocity.pt");
  const dataset = await open({ kind: "cfd.ShapeNetCar", root, split: "test" });
  const read = () => dataset.getters.volume_velocity(0);
  writeFileSync(path, readFileSync(path).subarray(0, 200));
  await expect(read()).rejects.toThrow(path);
  await writeTorchTensor(path, floats([1, 2, 3, 4, NaN, 6], [2, 3]));
  await expect(read()).rejects.toThrow(`${path} holds NaN in row 1`);
  await writeTorchTensor(path, floats([1, 2], [1, 2]));
  await expect(read()).rejects.toThrow(`${path}: expected a tensor of the shape [n, 3], found [1, 2]`);
  rmSync(path);
  await expect(read()).rejects.toThrow("The folder has surface_points.pt, surface_pressure.pt, volume_points.pt.");
});

const DESIGNS = ["N_S_WW_WM_2", "E_S_WW_WM_1", "E_S_WW_WM_3", "E_S_WWC_WM_4"];

function designs(lists, fields = {}) {
  const root = scratch({ ...Object.fromEntries(DESIGNS.map((id) => [`${id}/file`, ""])), ...lists });
  return namesOf({ kind: "cfd.DrivAerNet", root, split: "train", ...fields });
}

test("a split of DrivAerNet++ is its list in order, without the blacklists and other categories", async () => {
  const lists = { "train_design_ids.txt": DESIGNS.join("\n") };
  const barred = {
    "blacklist.txt": "raw/E_S_WW_WM/E_S_WW_WM_1.vtk",
    "blacklist2.txt": "C:\\cfd\\E_S_WWC_WM_4.VTK\r\n",
  };
  expect(await designs({ ...lists, ...barred })).toEqual(["N_S_WW_WM_2", "E_S_WW_WM_3"]);
  expect(await designs(lists, { filter_categories: ["E_S_WW_WM"] })).toEqual(["E_S_WW_WM_1", "E_S_WW_WM_3"]);
  await expect(designs({})).rejects.toThrow("train_design_ids.txt is missing");
});

test.each([
  ["UTF-16 with CRLF", Buffer.from(`\ufeff${DESIGNS.join("\r\n")}\r\n`, "utf16le")],
  ["blanks, comments and quotes", `# ids\n\n${DESIGNS.map((id) => ` "${id}", \t# checked`).join("\n")}\n\x1a`],
  ["a repeated id", [...DESIGNS, DESIGNS[0]].join("\n")],
])("a list of designs with %s reads like a clean one", async (_, list) => {
  expect(await designs({ "train_design_ids.txt": list })).toEqual(DESIGNS);
});

test("a line that is not one id is refused by its number", async () => {
  await expect(designs({ "train_design_ids.txt": "E_S_WW_WM_1\nE_S_WW_WM_3, N_S_WW_WM_2" }))
    .rejects.toThrow("train_design_ids.txt:2: expected one id");
});
