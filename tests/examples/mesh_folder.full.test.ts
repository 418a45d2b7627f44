import { expect, test } from "bun:test";
import { join } from "node:path";
import { briefly, cliOk, metricsOf, ROOT } from "../support/cli.ts";
import { python, realData } from "../support/external.ts";
import { scratch } from "../support/scratch.ts";

test("the example learns real cars that VTK saved, with the figures that NumPy finds", async () => {
  const root = scratch();
  const [mean, std] = JSON.parse(python(
    `import json, pathlib, sys, numpy as np, vtk
from vtk.util.numpy_support import numpy_to_vtk
pressures = []
for car in sorted(pathlib.Path(sys.argv[1]).iterdir())[:8]:
    reader, writer = vtk.vtkPLYReader(), vtk.vtkXMLPolyDataWriter()
    reader.SetFileName(str(car / "tri_mesh.ply"))
    reader.Update()
    pressures.append(np.delete(np.load(car / "press.npy"), slice(16, 112)))
    array = numpy_to_vtk(pressures[-1])
    array.SetName("pMean")
    reader.GetOutput().GetPointData().AddArray(array)
    writer.SetInputData(reader.GetOutput())
    writer.SetFileName(f"{sys.argv[2]}/{car.name}.VTP")
    writer.Write()
print(json.dumps([np.mean(pressures), np.std(pressures, ddof=1)]))`,
    realData("car-pressure/data"),
    root,
  ));
  const config = join(ROOT, "examples", "mesh_folder", "train.yaml");
  const args = ["--hp", config, `dataset_root=${root}`, "datasets.train.arrays.surface_pressure=pMean"];
  const { stdout } = await cliOk("data", ["stats", ...args, "datasets.train.split=all"]);
  const figure = (name) => Number(new RegExp(`surface_pressure_${name}: \\[(.*)]`).exec(stdout)[1]);
  expect([figure("mean"), figure("std")]).toEqual([expect.closeTo(mean, 5), expect.closeTo(std, 5)]);

  const quick = "datasets.train.pipeline.num_surface_points=128";
  const { cwd } = await cliOk("train", [...args, quick, ...briefly(160), "run_id=r", "accelerator=cpu"]);
  // Predicting the mean has the variance as its error.
  expect(metricsOf(join(cwd, "outputs", "r")).at(-1)["loss/test/surface_pressure_mse"]).toBeLessThan(0.8 * std ** 2);
});
