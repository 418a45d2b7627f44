// The car examples on real data, judged by evaluation and by Python's vtk, NumPy and onnx.
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { evaluate, train } from "../../../mod.ts";
import { readArrays } from "../../../plugins/formats/mod.ts";
import { briefly, cliOk, ROOT } from "../../support/cli.ts";
import { python, realData } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { misfit, ONE_THREAD, runBare } from "./support.ts";

const root = realData("car-pressure");
const ids = readFileSync(join(root, "test.txt"), "utf8").split(/[\s,]+/).filter(Boolean);
const meshOf = (id) => join(root, "data", id, "tri_mesh.ply");

async function carRun(config, ...more) {
  const overrides = [
    `dataset_root=${root}`,
    `output_path=${scratch()}`,
    "num_workers=0",
    ONE_THREAD,
    ...briefly(20),
    ...more,
  ];
  return (await train(join(ROOT, "examples", "car_pressure", config), { overrides, quiet: true })).folder;
}

const SHUFFLE = `import sys, meshio, numpy as np
root, out, *ids = sys.argv[1:]
for id in ids:
    mesh = meshio.read(f"{root}/data/{id}/tri_mesh.ply")
    order = np.random.default_rng(int(id)).permutation(len(mesh.points))
    meshio.write(f"{out}/{id}.ply", meshio.Mesh(mesh.points[order], [("triangle", np.argsort(order)[mesh.cells[0].data].astype("i4"))]))`;

const SCORE = `import json, sys, numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader
root, out, *ids = sys.argv[1:]
errors, forces = [], []
for id in ids:
    truth = np.delete(np.load(f"{root}/data/{id}/press.npy"), slice(16, 112))
    order = np.random.default_rng(int(id)).permutation(len(truth))
    read = []
    for path in f"{out}/plain/{id}/tri_mesh.vtp", f"{out}/shuffled/{id}.vtp":
        reader = vtkXMLPolyDataReader()
        reader.SetFileName(path)
        reader.Update()
        read.append(vtk_to_numpy(reader.GetOutput().GetPointData().GetArray("surface_pressure")))
    errors.append([np.linalg.norm(p - t) / np.linalg.norm(t) for p, t in zip(read, [truth, truth[order]])])
    x = vtk_to_numpy(reader.GetOutput().GetPoints().GetData())
    t = vtk_to_numpy(reader.GetOutput().GetPolys().GetConnectivityArray()).reshape(-1, 3)
    areas = np.cross(x[t[:, 1]] - x[t[:, 0]], x[t[:, 2]] - x[t[:, 0]]) / 2
    forces.append(list(-read[1][t].mean(1, dtype="f8") @ areas))
print(json.dumps([list(np.mean(errors, 0)), forces]))`;

// The best recipe has all that the plain one has, and a mirror and local features too. It is made smaller here.
const run = await carRun("best.yaml", "model.hidden_dim=32", "model.depth=2", "trainer.callbacks=[]");

test("predict has the error of evaluation on the validation cars, also shuffled, and the forces of NumPy", async () => {
  const overrides = ["trainer.callbacks=[{kind:aero.FieldMetrics,dataset_key:test}]"];
  const expected = (await evaluate(run, { overrides, quiet: true })).metrics["loss/test/surface_pressure_l2err"];
  const cwd = scratch();
  python(SHUFFLE, root, cwd, ...ids);
  await cliOk("predict", [run, ...ids.map(meshOf), "--out", "plain", ONE_THREAD], { cwd });
  const args = [run, ...ids.map((id) => `${id}.ply`), "--out", "shuffled", "--json", ONE_THREAD];
  const lines = (await cliOk("predict", args, { cwd, runtime: "bun" })).stdout.trim().split("\n").map((line) =>
    JSON.parse(line)
  );
  const [errors, forces] = JSON.parse(python(SCORE, root, cwd, ...ids));
  expect([ids.length, ...errors]).toEqual([50, expect.closeTo(expected, 5), expect.closeTo(expected, 5)]);
  expect(lines.map(({ drag, lift }) => [drag, lift])).toEqual(
    forces.map(([, y, z]) => [z, y].map((x) => expect.closeTo(x, 5))),
  );
});

test("an exported car model passes the checker, and matches predict in a bare session at two sizes", async () => {
  const [plain, cwd] = [await carRun("train.yaml", "trainer.callbacks=[]"), scratch()];
  await cliOk("export", [plain, "--out", "car.onnx"], { cwd });
  python(
    `import sys, meshio, onnx, numpy as np
onnx.checker.check_model(sys.argv[2] + "/car.onnx", full_check=True)
mesh = meshio.read(sys.argv[1])
x, t = mesh.points, mesh.cells[0].data
centres = len(x) + np.arange(len(t))
finer = np.concatenate([np.c_[t[:, i], t[:, (i + 1) % 3], centres] for i in range(3)])
for name, x, t in ("coarse", x, t), ("fine", np.r_[x, x[t].mean(1)], finer):
    meshio.write(f"{sys.argv[2]}/{name}.ply", meshio.Mesh(x, [("triangle", t.astype("i4"))]))
    normals = np.zeros_like(x)
    np.add.at(normals, t, np.cross(x[t[:, 1]] - x[t[:, 0]], x[t[:, 2]] - x[t[:, 0]])[:, None])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    np.savez(f"{sys.argv[2]}/{name}_inputs.npz", surface_position=x.astype("f4"), surface_normals=normals.astype("f4"))`,
    meshOf(ids[0]),
    cwd,
  );
  await cliOk("predict", [plain, "coarse.ply", "fine.ply", "--out", ".", "--format", "npz", ONE_THREAD], { cwd });
  for (const [name, points] of [["coarse", 3586], ["fine", 10754]]) {
    const [inputs, predicted] = await Promise.all(
      ["_inputs", ""].map((end) => readArrays(join(cwd, `${name}${end}.npz`))),
    );
    const { surface_pressure: { data, shape } } = await runBare(join(cwd, "car.onnx"), inputs);
    expect(shape).toEqual([points, 1]);
    expect(misfit(data, predicted.surface_pressure.data)).toBeLessThan(1e-4);
  }
});
