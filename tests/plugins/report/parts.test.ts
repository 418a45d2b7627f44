import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { curvesOf } from "../../../plugins/report/curves.ts";
import { createGallery } from "../../../plugins/report/mod.ts";
import { readFields } from "../../../plugins/report/notes.ts";
import { surfaceOf } from "../../../plugins/report/page/surface.ts";
import { scratch } from "../../support/scratch.ts";
import { floatsOf } from "./support.ts";

/** Ranks in one process: a `gather` ends when all have called it. */
function team(size) {
  const rounds = [];
  return Array.from({ length: size }, (_, rank) => {
    let calls = 0;
    function gather(value) {
      const round = rounds[calls++] ??= { values: [], ...Promise.withResolvers() };
      round.values[rank] = value;
      if (Object.keys(round.values).length === size) round.resolve(round.values);
      return round.promise;
    }
    return { rank, size, gather };
  });
}

async function shownOf(samples, size = 1) {
  const folder = scratch();
  await Promise.all(
    team(size).map((ranks) => {
      const gallery = createGallery({ run: { folder, ranks }, position: { update: 1 } }, "../test");
      samples.forEach((sample, at) => at % size === ranks.rank && gallery.add(sample));
      return gallery.save();
    }),
  );
  return (await readFields(folder, (error) => Promise.reject(error)))[0];
}

const point = (error) => ({
  field: "f",
  name: String(error),
  error,
  points: 1,
  positions: [0],
  truth: [1],
  prediction: [2],
});

test("for any order and number of ranks, the extremes are exact and each sample has its true rank", () =>
  fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(fc.nat(9999), { minLength: 1, maxLength: 400, size: "max" }),
      fc.integer({ min: 1, max: 3 }),
      fc.boolean(),
      async (errors, size, inOrder) => {
        const sorted = errors.toSorted((a, b) => a - b);
        const { best, median, worst } = (await shownOf((inOrder ? sorted : errors).map(point), size)).samples;
        expect([best, median, worst].map(({ name }) => +name)).toEqual([sorted[0], sorted[median.rank], sorted.at(-1)]);
        if (errors.length <= 128) expect(median.rank).toBe(Math.floor(errors.length / 2));
      },
    ),
    { seed: 1, numRuns: 30 },
  ));

test("a prediction that is not finite is the worst", async () => {
  const { errors, samples } = await shownOf([1, NaN, 3].map(point));
  expect([errors, samples.worst.name]).toEqual([[1, 3, null], "NaN"]);
});

test("a large sample is thinned to rows that belong together, without its padding", async () => {
  const rows = Array.from({ length: 30_000 }, (_, row) => row);
  const arrays = { positions: rows.flatMap((row) => [row, 1]), truth: rows, prediction: rows.map((row) => 3 * row) };
  const { best } = (await shownOf([{ ...point(1), ...arrays, points: rows.length, mask: rows.map((row) => row % 2) }]))
    .samples;
  const truth = floatsOf(best.truth);
  expect([best.points, new Set(truth).size, truth.every((row) => row % 2)]).toEqual([15_000, 8192, true]);
  expect(floatsOf(best.positions)).toEqual(truth.flatMap((row) => [row, 1, 0]));
  expect(floatsOf(best.error)).toEqual(truth.map((row) => 2 * row));
});

test("a long curve is thinned to means, and keeps its last and best value and its gaps", () => {
  const lines = Array.from({ length: 3000 }, (_, at) => ({
    position: { epoch: 0, update: at + 1, sample: 2 * at + 2 },
    metrics: { "loss/online/total/U1": at === 4 ? NaN : at + 1, ...at % 100 === 0 && { "loss/online/total/U100": 7 } },
  }));
  const [curve, ...others] = curvesOf(lines);
  expect([others, curve.values.length, curve.last, curve.best]).toEqual([[], 1000, 3000, 1]);
  expect([curve.update.slice(0, 3), curve.values.slice(0, 3)]).toEqual([[3, 6, 9], [2, null, 8]]);
});

test("the triangles through points on a sphere leave no hole and take no shortcut", () => {
  const count = 600;
  const points = Array.from({ length: count }, (_, at) => {
    const [z, angle] = [1 - (2 * at + 1) / count, 2.39996 * at];
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
  });
  const { triangles } = surfaceOf(Float32Array.from(points.flat()), 0);
  const uses = new Map();
  triangles.forEach((corner, at) => {
    const edge = [corner, triangles[at - at % 3 + (at + 1) % 3]].sort().join();
    uses.set(edge, (uses.get(edge) ?? 0) + 1);
  });
  const lengths = [...uses.keys()].map((edge) => edge.split(",").map((at) => points[at]))
    .map(([a, b]) => Math.hypot(...a.map((value, axis) => value - b[axis])));
  // A closed surface has 2n − 4 triangles, and two at each edge. Fans that disagree add some.
  expect(triangles.length / 3).toBeWithin(2 * count - 4, 2.4 * count);
  expect(Math.min(...uses.values())).toBeGreaterThan(1);
  expect(Math.max(...lengths)).toBeLessThan(0.3);
});
