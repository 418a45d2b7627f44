import { expect, test } from "bun:test";
import { python, realData } from "../../support/external.ts";
import { batchOf, loaderFor } from "../loader/support.ts";

const cars = (split, fields) => ({ kind: "aero.CarPressure", root: realData("car-pressure"), split, ...fields });

test("a real car equals what meshio and NumPy read", async () => {
  const expected = JSON.parse(python(
    `
import json, sys, meshio, numpy as np
folder = sys.argv[1] + "/data/" + open(sys.argv[1] + "/test.txt").read().split(",")[3]
points = meshio.read(folder + "/tri_mesh.ply").points.astype("f4")
pressure = np.delete(np.load(folder + "/press.npy"), range(16, 112)).astype("f4")
print(json.dumps([points.ravel().tolist(), pressure.tolist()]))`,
    realData("car-pressure"),
  ));
  const { surface_position, surface_pressure } = await batchOf(await loaderFor({ train: cars("test") }), [3]);
  expect([[...surface_position.data], [...surface_pressure.data]]).toEqual(expected);
});

test("the real cars' pressure has its published mean and deviation", async () => {
  const { sources } = await loaderFor({
    train: cars("train", { normalizers: { surface_pressure: { kind: "normalizers.MeanStd" } } }),
  });
  expect(sources.train.normalizers.surface_pressure).toMatchObject([{
    mean: [expect.closeTo(-37.08)],
    std: [expect.closeTo(48.1)],
  }]);
});
