import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { ndarray, Random } from "../../../core/mod.ts";
import { findNeighbours } from "../../../plugins/geometry/mod.ts";

// Few levels give many equal points and exact ties at the radius; many give points in general position.
const clouds = fc.record({
  seed: fc.nat(),
  points: fc.integer({ min: 1, max: 400 }),
  dimensions: fc.integer({ min: 1, max: 4 }),
  levels: fc.constantFrom(1, 5, 10, 1e6),
  batch: fc.integer({ min: 1, max: 3 }),
  slots: fc.integer({ min: 1, max: 20 }),
}).map(({ seed, points, dimensions, levels, batch, slots }) => {
  const random = Random.of(seed);
  const data = Float32Array.from({ length: points * dimensions }, () => random.integer(levels) * 10 / levels);
  const samples = Int32Array.from({ length: points }, () => random.integer(batch + 1) - 1);
  const centres = random.permutation(points, 30).map((row) => samples[row] < 0 ? -1 : row);
  return { positions: ndarray(data, [points, dimensions]), samples, centres, slots };
});

function squaredDistance({ data, shape: [, dimensions] }, a, b) {
  let sum = 0;
  for (let axis = 0; axis < dimensions; axis++) sum += (data[a * dimensions + axis] - data[b * dimensions + axis]) ** 2;
  return sum;
}

function eachCentre(search, check) {
  const { samples, centres, slots } = search;
  const { data, shape } = findNeighbours(search);
  expect(shape).toEqual([centres.length, slots]);
  centres.forEach((centre, i) => {
    const row = [...data.subarray(i * slots, (i + 1) * slots)];
    const found = row.filter((neighbour) => neighbour >= 0);
    expect(row.slice(found.length)).toEqual(Array(slots - found.length).fill(-1));
    const candidates = [...samples.keys()].filter((other) => centre >= 0 && samples[other] === samples[centre]);
    check(found, candidates, (other) => squaredDistance(search.positions, centre, other));
  });
}

test("a search by radius finds the lowest rows that a look at all pairs finds", () => {
  fc.assert(
    fc.property(clouds, fc.constantFrom(0.3, 1, 2, 5, 100), (cloud, radius) => {
      eachCentre({ ...cloud, radius }, (found, candidates, distance) => {
        expect(found).toEqual(candidates.filter((row) => distance(row) <= radius ** 2).slice(0, cloud.slots));
      });
    }),
    { seed: 1, numRuns: 150 },
  );
});

test("a search without a radius finds distinct points of the sample at the least distances", () => {
  fc.assert(
    fc.property(clouds, (cloud) => {
      eachCentre(cloud, (found, candidates, distance) => {
        expect(found.map(distance)).toEqual(candidates.map(distance).sort((a, b) => a - b).slice(0, cloud.slots));
        expect(candidates.filter((row) => found.includes(row)).length).toBe(found.length);
      });
    }),
    { seed: 2, numRuns: 150 },
  );
});

test("points without sample numbers are one cloud", () => {
  const positions = ndarray(Float32Array.of(0, 5, 1), [3, 1]);
  expect([...findNeighbours({ positions, centres: Int32Array.of(1), slots: 4 }).data]).toEqual([1, 2, 0, -1]);
});

test("a point that is not finite is named, unless it is padding", () => {
  const search = { positions: ndarray(Float32Array.of(0, 0, 1, NaN), [2, 2]), centres: Int32Array.of(0), slots: 2 };
  expect(() => findNeighbours(search)).toThrow("point 1 has the coordinate NaN");
  expect([...findNeighbours({ ...search, samples: Int32Array.of(0, -1) }).data]).toEqual([0, -1]);
});

test("a centre outside the cloud or on padding is refused", () => {
  const search = { positions: ndarray(Float32Array.of(0, 1), [2, 1]), samples: Int32Array.of(0, -1), slots: 1 };
  for (const row of [1, 2, -2]) {
    expect(() => findNeighbours({ ...search, centres: Int32Array.of(row) })).toThrow(`index ${row} is padding or lies`);
  }
});
