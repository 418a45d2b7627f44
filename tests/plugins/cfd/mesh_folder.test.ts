import { expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { splitFiles } from "../../../plugins/cfd/meshes/split.ts";
import { meshProperties } from "../../../plugins/cfd/mod.ts";
import { readMesh } from "../../../plugins/formats/mod.ts";
import { configure, memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { box, firstOf, floats, folderOf, namesOf, open } from "./support.ts";

const kind = "cfd.MeshFolder";
const all = (root, fields) => ({ kind, root, split: "all", arrays: { surface_pressure: "p" }, ...fields });
const count = (length) => floats(Array(length).keys(), [length]);
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const RESULT = box([1, 1, 1], { pointData: { p: count(8) }, cellData: { q: count(6) } });

test("point arrays become properties, beside the positions and outward normals", async () => {
  const sample = await firstOf(all(await folderOf({ "a.vtp": RESULT })));
  expect(sample.surface_position).toEqual(RESULT.points);
  expect(sample.surface_pressure).toEqual({ data: count(8).data, shape: [8, 1] });
  expect([...sample.surface_normals.data]).toEqual(near([...RESULT.points.data].map((x) => (2 * x - 1) / 3 ** 0.5)));
});

test("cell arrays lie at the cells' centres, with the faces' normals", async () => {
  const root = await folderOf({ "a.vtp": RESULT });
  const sample = await firstOf(all(root, { association: "cell", arrays: { surface_pressure: "q" } }));
  const normals = [-1, 0, 0, 1, 0, 0, 0, -1, 0, 0, 1, 0, 0, 0, -1, 0, 0, 1];
  expect([...sample.surface_normals.data]).toEqual(near(normals));
  expect([...sample.surface_position.data]).toEqual(normals.map((x) => (x + 1) / 2));
  expect(sample.surface_pressure.data).toEqual(count(6).data);
});

test("an array of the other association is averaged, with a notice", async () => {
  const [root, log] = [await folderOf({ "a.vtp": RESULT }), memoryLog()];
  const atPoints = await firstOf(all(root, { arrays: { surface_pressure: "q" } }), { log });
  expect([...atPoints.surface_pressure.data]).toEqual(near([6, 7, 7, 8, 7, 8, 8, 9].map((sum) => sum / 3)));
  expect(log.lines).toEqual([expect.stringContaining("Set association: cell")]);
  const atCells = await firstOf(all(root, { association: "cell" }));
  expect([...atCells.surface_pressure.data]).toEqual([3, 4, 2.5, 4.5, 1.5, 5.5]);
});

test("a PLY file's columns are joined, and stored normals replace computed ones", async () => {
  const columns = ["x", "y", "z", "nx", "ny", "nz"].map((name) => `property float ${name}\n`).join("");
  const ply = `ply\nformat ascii 1.0\nelement vertex 2\n${columns}end_header\n0 0 0 1 2 3\n1 0 0 4 5 6\n`;
  const root = scratch({ "cloud.ply": ply });
  const sample = await firstOf(all(root, { arrays: { surface_normals: ["nx", "ny", "nz"] } }));
  expect(sample.surface_normals).toEqual(floats([1, 2, 3, 4, 5, 6], [2, 3]));
  await expect(firstOf(all(root, { arrays: {} }))).rejects.toThrow("cloud.ply: normals need a surface");
});

test("a volume has no normals, and field data give one row for the sample", async () => {
  const vtk =
    `# vtk DataFile Version 3.0\ntet\nASCII\nDATASET UNSTRUCTURED_GRID\nFIELD FieldData 1\ninflow 1 2 float\n30 5
POINTS 4 float\n0 0 0 4 0 0 0 4 0 0 0 4\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\nCELL_DATA 1\nVECTORS U float\n7 8 9\n`;
  const fields = { association: "cell", arrays: { volume_velocity: "U", inflow_design_parameters: "inflow" } };
  expect(await firstOf(all(scratch({ "a.vtk": vtk }), fields))).toEqual({
    volume_position: floats([1, 1, 1], [1, 3]),
    volume_velocity: floats([7, 8, 9], [1, 3]),
    inflow_design_parameters: floats([30, 5], [1, 2]),
    index: 0,
  });
});

test("results are found in sub-folders, through links and in any letter case, and other files are not", async () => {
  const others = { "._a.vtp": "", "shape.stl": "", "notes.txt": "", ".trash/old.vtp": "" };
  const root = await folderOf({ "a.vtp": RESULT, "Run 2/Wall.VTP": RESULT, "Run 2/inlet.vtp": RESULT }, others);
  symlinkSync(await folderOf({ "wall.vtp": RESULT }), join(root, "linked"));
  symlinkSync(root, join(root, "loop"));
  expect(await namesOf(all(root))).toEqual(["Run 2/Wall.VTP", "Run 2/inlet.vtp", "a.vtp", "linked/wall.vtp"]);
  expect(await namesOf(all(root, { pattern: "wall.*" }))).toEqual(["Run 2/Wall.VTP", "linked/wall.vtp"]);
  expect((await firstOf(all(root, { pattern: "run*/WALL.vtp" }))).surface_pressure.data).toEqual(count(8).data);
  await expect(open(all(root, { pattern: "*.vtu" }))).rejects.toThrow("matches *.vtu. It has Run 2/Wall.VTP");
});

const names = (length) => Array.from({ length }, (_, at) => `run_${at}/wall.vtp`);

test("the splits share no file, none is empty, and adding files never brings a trained one into another", () => {
  const sizes = [fc.integer({ min: 3, max: 40 }), fc.nat(60), fc.nat()];
  fc.assert(
    fc.property(...sizes, (size, added, split_seed) => {
      const shares = { test_fraction: 0.2, val_fraction: 0.1, split_seed };
      const [before, after] = [size, size + added].map((length) => splitFiles(names(length), shares));
      expect(Object.values(before).flat().sort()).toEqual(names(size).sort());
      expect(Object.values(before).every((files) => files.length > 0)).toBe(true);
      // A split of one file may have borrowed it.
      for (const split of ["train", "val", "test"].filter((split) => before[split].length > 1)) {
        expect(after[split]).toEqual(expect.arrayContaining(before[split]));
      }
    }),
    { seed: 5, numRuns: 200 },
  );
});

test("the splits have their shares, and follow split_seed rather than the run's seed", async () => {
  const { test, val } = splitFiles(names(5000), { test_fraction: 0.2, val_fraction: 0.1, split_seed: 0 });
  expect([test.length / 5000, val.length / 5000]).toEqual([expect.closeTo(0.2, 1.5), expect.closeTo(0.1, 1.5)]);
  const root = scratch(Object.fromEntries(names(20).map((name) => [name, ""])));
  const tested = await namesOf(all(root, { split: "test" }));
  expect(await namesOf(all(root, { split: "test" }), { top: { seed: 9 } })).toEqual(tested);
  expect(await namesOf(all(root, { split: "test", split_seed: 1 }))).not.toEqual(tested);
  await expect(open(all(root, { split: "val" }))).rejects.toThrow("Set val_fraction");
});

test("two splits of one folder that are drawn differently are refused", async () => {
  const root = await folderOf({ "a.vtp": RESULT, "b.vtp": RESULT });
  const datasets = { train: all(root, { split: "train", test_fraction: 0.1 }), test: all(root, { split: "test" }) };
  await expect(open(datasets.train, { top: { datasets } })).rejects.toThrow(
    "test_fraction: must be as in datasets.test",
  );
});

test("a new mesh gets the positions and normals that its dataset would give it, and needs no arrays", async () => {
  const root = await folderOf({ "a.vtp": box([4, 2, 1], { cellData: { p: count(6) } }), "b.vtp": box([4, 2, 1]) });
  const mesh = await readMesh(join(root, "b.vtp"));
  for (const association of ["point", "cell"]) {
    const config = all(root, { association });
    const [sample, made] = [await firstOf(config), meshProperties(await configure("datasets", config), mesh, "b.vtp")];
    expect([made.domain, made.association]).toEqual(["surface", association]);
    for (const name of ["surface_position", "surface_normals"]) expect(made.getters[name]()).toEqual(sample[name]);
  }
  const published = async (kind) =>
    meshProperties(await configure("datasets", { kind, root, split: "train" }), mesh, "b.vtp");
  const cornerNormal = async (kind) => [...(await published(kind)).getters.surface_normals().data.subarray(21)];
  expect(await cornerNormal("cfd.ShapeNetCar")).toEqual(near([1, 1, 1].map((x) => x / 3 ** 0.5)));
  expect(await cornerNormal("aero.CarPressure")).toEqual(near([2, 4, 8].map((x) => x / 84 ** 0.5)));
  expect((await published("noether.data.datasets.cfd.AhmedMLDataset")).association).toBe("cell");
});
