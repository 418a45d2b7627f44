import { expect, test } from "bun:test";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { inspectFile, readMesh, readNpy, vertexNormals } from "../../../plugins/formats/mod.ts";
import { python, realData } from "../../support/external.ts";
import { expectClose, MOD_URL } from "./support.ts";

const folder = realData("formats");
const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));

function expectSummary(found, { reader: _reader, arrays, bounds, ...counts }) {
  expect(found).toMatchObject(counts);
  expectClose(found.bounds ?? [], bounds ?? [], 1e-12);
  const key = ({ association, name }) => `${association} ${name}`;
  expect(found.arrays.map(key).sort()).toEqual(arrays.map(key).sort());
  for (const { sum, first, ...header } of arrays) {
    const array = found.arrays.find((array) => key(array) === key(header));
    expect(array).toMatchObject(header);
    expectClose([array.sum, ...array.first], [sum, ...first], 1e-9);
  }
}

test.each(Object.keys(expected))("inspectFile agrees with the reference reader on %s", async (name) => {
  expectSummary(await inspectFile(join(folder, name)), expected[name]);
});

test("Deno reads every file as the reference readers do", () => {
  const script = `import { inspectFile } from "${MOD_URL}";
    for (const path of Deno.args) console.log(JSON.stringify(await inspectFile(path)));`;
  const paths = Object.keys(expected).map((name) => join(folder, name));
  const { stdout, stderr } = spawnSync(process.env.EDDY_DENO, ["eval", script, ...paths], { encoding: "utf8" });
  expect(stderr).toBe("");
  const lines = stdout.trim().split("\n");
  Object.values(expected).forEach((entry, i) => expectSummary(JSON.parse(lines[i]), entry));
});

test("a real car has the points, pressure and outward normals that meshio and NumPy find", async () => {
  const car = realData("car-pressure/data/001");
  const reference = JSON.parse(python(
    `import json, sys, meshio, numpy as np
mesh = meshio.read(sys.argv[1] + "/tri_mesh.ply")
p, t = mesh.points, mesh.cells[0].data
faces = np.cross(p[t[:, 1]] - p[t[:, 0]], p[t[:, 2]] - p[t[:, 0]])
faces *= np.sign((faces * p[t[:, 0]]).sum())
n = np.zeros_like(p)
for k in range(3): np.add.at(n, t[:, k], faces)
n /= np.linalg.norm(n, axis=1, keepdims=True)
print(json.dumps([a.ravel().tolist() for a in (p, t, np.load(sys.argv[1] + "/press.npy"), n)]))`,
    car,
  ));
  const mesh = await readMesh(join(car, "tri_mesh.ply"));
  const { data: pressure } = await readNpy(join(car, "press.npy"));
  expect([[...mesh.points.data], [...mesh.cells.connectivity], [...pressure]]).toEqual(reference.slice(0, 3));
  expectClose(vertexNormals(mesh).data, reference[3], 1e-6);
});
