import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { flowAround } from "../../../plugins/aero/ellipsoid.ts";
import { records } from "../../../plugins/datasets/mod.ts";
import { build } from "../../support/build.ts";

const flows = async (fields) =>
  records(
    await build("datasets", {
      kind: "aero.PotentialFlow",
      split: "train",
      num_surface_points: 50,
      num_volume_points: 50,
      ...fields,
    }),
  );
const rows = ({ data, shape: [count, width] }) =>
  Array.from({ length: count }, (_, i) => [...data.subarray(i * width, (i + 1) * width)]);
const near = (values, digits = 5) => values.map((value) => expect.closeTo(value, digits));
const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);

test("a sphere has the closed form's pressure, velocity, distance and normals", async () => {
  const radius = 0.7;
  const sample = await (await flows({ min_axes: Array(3).fill(radius), max_axes: Array(3).fill(radius) })).get(0);
  const fields = Object.fromEntries(
    Object.entries(sample).filter(([name]) => name !== "index").map(([name, array]) => [name, rows(array)]),
  );
  for (const [i, point] of fields.surface_position.entries()) {
    expect(fields.surface_pressure[i]).toEqual(near([1 - 9 / 4 * (1 - (point[0] / radius) ** 2)]));
    expect(fields.surface_normals[i]).toEqual(near(point.map((x) => x / radius)));
  }
  for (const [i, point] of fields.volume_position.entries()) {
    const r = Math.hypot(...point), doublet = radius ** 3 / (2 * r ** 3);
    const velocity = point.map((x, axis) => (axis === 0 ? 1 + doublet : 0) - 3 * doublet * point[0] * x / r ** 2);
    expect(fields.volume_velocity[i]).toEqual(near(velocity));
    expect([...fields.volume_sdf[i], ...fields.volume_normals[i]]).toEqual(
      near([r - radius, ...point.map((x) => x / r)]),
    );
  }
});

const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((step) => min + (max - min) * step / 1000);
const bodies = fc.tuple(between(0.2, 3), between(0.2, 3), between(0.2, 3));
const directions = fc.tuple(between(0, Math.PI), between(0, 2 * Math.PI))
  .map(([polar, turn]) => [Math.cos(polar), Math.sin(polar) * Math.cos(turn), Math.sin(polar) * Math.sin(turn)]);

test("no flow passes the wall of an ellipsoid, and its pressure is Bernoulli's", () => {
  fc.assert(
    fc.property(bodies, directions, (axes, direction) => {
      const [flow, gradient] = [flowAround(axes), direction.map((x, axis) => x / axes[axis])];
      const normal = gradient.map((x) => x / Math.hypot(...gradient));
      const velocity = flow.velocity(...direction.map((x, axis) => x * axes[axis]));
      expect([dot(velocity, normal), 1 - dot(velocity, velocity)]).toEqual(near([0, flow.wallPressure(normal[0])], 7));
    }),
    { seed: 1 },
  );
});

test("the flow around an ellipsoid has no divergence and no curl, and is the free stream far away", () => {
  fc.assert(
    fc.property(bodies, directions, between(1.05, 3), (axes, direction, scale) => {
      const [{ velocity }, point, h] = [flowAround(axes), direction.map((x, axis) => x * axes[axis] * scale), 1e-5];
      const d = point.map((x, axis) => {
        const [ahead, behind] = [h, -h].map((step) => velocity(...point.with(axis, x + step)));
        return ahead.map((u, i) => (u - behind[i]) / (2 * h));
      });
      expect([d[0][0] + d[1][1] + d[2][2], d[0][1] - d[1][0], d[1][2] - d[2][1], d[2][0] - d[0][2]]).toEqual(
        near([0, 0, 0, 0], 3),
      );
      expect(velocity(...direction.map((x) => 1000 * x))).toEqual(near([1, 0, 0], 6));
    }),
    { seed: 1 },
  );
});

test("the extreme default bodies keep to the documented bounds", async () => {
  for (const axes of [[0.8, 1, 1], [1.6, 1, 1]]) {
    const sample =
      await (await flows({ min_axes: axes, max_axes: axes, num_surface_points: 5000, num_volume_points: 5000 })).get(0);
    expect(Math.max(...sample.surface_position.data.map(Math.abs))).toBeLessThanOrEqual(1.6);
    expect(Math.max(...sample.volume_position.data.map(Math.abs))).toBeLessThanOrEqual(2.6);
    expect(sample.surface_pressure.data.every((pressure) => pressure >= -1.8 && pressure <= 1)).toBe(true);
  }
});

test("a sample depends on its split and index alone", async () => {
  const [train, longer, held] = await Promise.all([{}, { num_samples: 999 }, { split: "test" }].map(flows));
  expect(await longer.get(3)).toEqual(await train.get(3));
  expect((await held.get(3)).surface_position).not.toEqual((await train.get(3)).surface_position);
  expect((await train.get(4)).surface_position).not.toEqual((await train.get(3)).surface_position);
});
