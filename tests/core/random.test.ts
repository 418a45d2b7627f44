import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Random } from "../../core/mod.ts";

const draws = (random, count) => Array.from({ length: count }, () => random.uniform());

test("a fork does not depend on what its parent has drawn", () => {
  const used = Random.of(1);
  draws(used, 5);
  expect(draws(used.fork("a", 2), 4)).toEqual(draws(Random.of(1).fork("a", 2), 4));
});

test("neighbouring seeds and epochs share no stream", () => {
  const firsts = new Set();
  for (let seed = 0; seed < 100; seed++) {
    for (let epoch = 0; epoch < 100; epoch++) firsts.add(draws(Random.of(seed, epoch), 2).join());
  }
  expect(firsts.size).toBe(10_000);
  expect(Random.of("ab", "c").uint32()).not.toBe(Random.of("a", "bc").uint32());
});

test("draws have the moments of their distribution", () => {
  const random = Random.of(7);
  const moment = (values, power) => values.reduce((sum, x) => sum + x ** power, 0) / values.length;
  const uniform = draws(random, 200_000);
  expect(moment(uniform, 1)).toBeCloseTo(1 / 2, 2);
  expect(moment(uniform, 2)).toBeCloseTo(1 / 3, 2);
  const normal = Array.from({ length: 200_000 }, () => random.normal());
  expect(moment(normal, 1)).toBeCloseTo(0, 1);
  expect(moment(normal, 2)).toBeCloseTo(1, 1);
  expect(moment(normal, 4)).toBeCloseTo(3, 0);
});

test("a permutation holds distinct numbers in range", () => {
  fc.assert(
    fc.property(fc.nat(), fc.nat(200), fc.nat(300), (seed, length, count) => {
      const order = Random.of(seed).permutation(length, count);
      expect(new Set(order).size).toBe(Math.min(length, count));
      expect(order.every((index) => index >= 0 && index < length)).toBe(true);
    }),
    { seed: 1 },
  );
});
