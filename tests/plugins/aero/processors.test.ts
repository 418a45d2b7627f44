import { expect, test } from "bun:test";
import { ndarray, Random } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";

const rows = (...values) => ndarray(Float32Array.from(values.flat()), [values.length, values[0].length]);

test("a mirror turns positions about the plane, and vectors and pseudovectors each in their way", async () => {
  const sample = {
    surface_position: rows([1, 2, 3], [5, 0, 0]),
    volume_position: rows([9, 1, 1]),
    surface_normals: rows([1, 2, 3], [4, 5, 6]),
    volume_vorticity: rows([1, 2, 3]),
    surface_pressure: rows([7], [8]),
  };
  const before = structuredClone(sample);
  const mirrored = (await build("processors", { kind: "aero.Mirror", axis: 0, p: 1 }))(sample, Random.of(0));
  expect(mirrored).toEqual({
    surface_position: rows([5, 2, 3], [1, 0, 0]),
    volume_position: rows([-3, 1, 1]),
    surface_normals: rows([-1, 2, 3], [-4, 5, 6]),
    volume_vorticity: rows([1, -2, -3]),
    surface_pressure: rows([7], [8]),
  });
  expect(sample).toEqual(before);
  const sometimes = await build("processors", { kind: "aero.Mirror", axis: 1, p: 0.25 });
  const changed = Array.from({ length: 1000 }, (_, seed) => sometimes(sample, Random.of(seed))).filter((result) =>
    result !== sample
  );
  expect(changed.length / 1000).toBeCloseTo(0.25, 1);
});

function sphere(radius, count, order = [...Array(count).keys()]) {
  const normals = [...order].map((index) => {
    const [z, angle] = [1 - (2 * index + 1) / count, index * Math.PI * (3 - Math.sqrt(5))];
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
  });
  return {
    surface_normals: rows(...normals),
    surface_position: rows(...normals.map((normal) => normal.map((x) => 100 + radius * x))),
  };
}

test("local geometry measures the curvature of a sphere", async () => {
  const describe = await build("processors", { kind: "aero.LocalGeometry", radii: [1] });
  for (const radius of [5, 10]) {
    const { data, shape } = describe(sphere(radius, 8000), Random.of(0)).surface_geometry;
    expect(shape).toEqual([8000, 8]);
    // Two quadratic splines make a kernel of variance 1/2 on each axis, so the centre lies 1 / (2 radius) below the surface.
    const mean = data.filter((_, at) => at % 8 === 6).reduce((sum, value) => sum + value) / 8000;
    expect(mean / (-4 / (2 * radius))).toBeCloseTo(1, 1);
  }
});

test("local geometry does not depend on the order of the points", async () => {
  const describe = await build("processors", { kind: "aero.LocalGeometry", radii: [1, 3] });
  const order = Random.of(1).permutation(500);
  const [plain, shuffled] = [sphere(5, 500), sphere(5, 500, order)].map((sample) =>
    describe(sample, Random.of(0)).surface_geometry.data
  );
  const errors = shuffled.map((value, at) => Math.abs(value - plain[order[Math.floor(at / 16)] * 16 + at % 16]));
  expect(Math.max(...errors)).toBeLessThan(1e-5);
  expect(() => describe(sphere(5000, 500), Random.of(0))).toThrow("the radius 1 is too small");
});
