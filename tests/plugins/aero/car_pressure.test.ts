import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { batchOf, loaderFor } from "../loader/support.ts";

const POINTS = 20;
const mesh = [
  `ply\nformat ascii 1.0\nelement vertex ${POINTS}\nproperty double x\nproperty double y\nproperty double z`,
  "element face 1\nproperty list uchar int vertex_indices\nend_header",
  ...Array.from({ length: POINTS }, (_, i) => `${i} ${i * i} 0`),
  "3 0 1 2\n",
].join("\n");

function npy(count) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${count},), }`.padEnd(117) + "\n";
  const values = Float64Array.from({ length: count }, (_, i) => i);
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}`, "latin1"), Buffer.from(values.buffer)]);
}

const cars = (files) =>
  scratch({
    "train.txt": "\ufeff007,\r\n",
    "data/007/tri_mesh.ply": mesh,
    "data/007/press.npy": npy(POINTS + 96),
    ...files,
  });
const load = async (root, fields) =>
  batchOf(await loaderFor({ train: { kind: "aero.CarPressure", root, split: "train", ...fields } }), [0]);

test("the 96 pressures from position 16 on are dropped, unless that is already done", async () => {
  const { surface_pressure, surface_normals } = await load(cars());
  expect(surface_pressure.shape).toEqual([1, POINTS, 1]);
  expect([...surface_pressure.data.subarray(14)]).toEqual([14, 15, 112, 113, 114, 115]);
  expect([...surface_normals.data.subarray(0, 3)]).toEqual([0, 0, 1]);
  expect((await load(cars({ "data/007/press.npy": npy(POINTS) }))).surface_pressure.data.at(-1)).toBe(POINTS - 1);
});

test.each([
  [
    "a pressure too many",
    { "data/007/press.npy": npy(POINTS + 97) },
    /press\.npy: found \[117\] values for the 20 points of .*tri_mesh\.ply/,
  ],
  ["cut-off pressures", { "data/007/press.npy": npy(POINTS + 96).subarray(0, 200) }, /sample 0 .*press\.npy: cut off/],
  ["a cut-off mesh", { "data/007/tri_mesh.ply": mesh.slice(0, -40) }, /dataset "train", sample 0 .*tri_mesh\.ply/],
  ["a missing car", { "train.txt": "8" }, /8.tri_mesh\.ply: cannot read: no such file/],
  ["an empty list", { "train.txt": "\n" }, /train\.txt: expected ids/],
])("%s is an error that names the file", async (_, files, message) => {
  await expect(load(cars(files))).rejects.toThrow(message);
});

test("a wrong root says what it should hold", async () => {
  await expect(load(scratch())).rejects.toThrow(
    /train\.txt: cannot read[^]*folder with train\.txt, test\.txt and data/,
  );
});

test("a property that the pipeline does not need is never opened, not even for its normalizer", async () => {
  const root = cars();
  rmSync(join(root, "data/007/press.npy"));
  const pipeline = { kind: "aero.Pipeline", num_surface_points: 4, data_specs: {} };
  const batch = await load(root, { pipeline, normalizers: { surface_pressure: { kind: "normalizers.MeanStd" } } });
  expect(Object.keys(batch)).toEqual(["surface_position"]);
});

test("one reading opens the mesh once", async () => {
  const root = cars();
  const { getters } = await build("datasets", { kind: "aero.CarPressure", root, split: "train" });
  const reading = { ctx: {}, random: Random.of(0) };
  await getters.surface_position(0, reading);
  rmSync(join(root, "data/007/tri_mesh.ply"));
  for (const name of ["surface_normals", "surface_pressure"]) {
    expect((await getters[name](0, reading)).shape[0]).toBe(POINTS);
  }
  await expect(getters.surface_normals(0, { ...reading, ctx: {} })).rejects.toThrow("no such file");
});
