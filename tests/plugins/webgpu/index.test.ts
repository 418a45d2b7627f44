import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { sizeOf, stridesOf } from "../../../core/mod.ts";
import { Index, ravel, unravel } from "../../../plugins/webgpu/wgsl/index.ts";

/** Runs the WGSL of an index, whose operators are those of BigInt. */
function compiled(index) {
  const run = new Function("i", `return ${`${index}`.replace(/(\d+)u/g, "$1n")}`);
  return (i) => Number(run(BigInt(i)));
}

test("any chain of reshapes, permutes and slices gives the positions that plain arithmetic does", () => {
  const view = fc.record({
    factors: fc.shuffledSubarray([2, 2, 2, 3, 3, 5], { minLength: 6 }),
    cuts: fc.tuple(fc.integer({ min: 0, max: 3 }), fc.integer({ min: 3, max: 6 })),
    axes: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
  });
  const chain = fc.array(view, { minLength: 1, maxLength: 4 });
  const property = fc.property(
    chain,
    fc.nat(3),
    fc.nat(20),
    fc.integer({ min: 1, max: 85 }),
    (views, i, skip, count) => {
      let index = Index.below(count, "i").times(4).plus(i + skip);
      let expected = Array.from({ length: count }, (_, item) => 4 * item + i + skip);
      for (const { factors, cuts: [a, b], axes } of views) {
        const shape = [factors.slice(0, a), factors.slice(a, b), factors.slice(b)].map(sizeOf);
        const moved = axes.map((axis) => shape[axis]);
        const coordinates = unravel(index, shape);
        index = ravel(axes.map((axis) => coordinates[axis]), moved);
        const [from, to] = [stridesOf(shape), stridesOf(moved)];
        expected = expected.map((at) =>
          axes.reduce((sum, axis, place) => sum + Math.floor(at / from[axis]) % shape[axis] * to[place], 0)
        );
      }
      const at = compiled(index);
      expect(expected.map((_, item) => at(item))).toEqual(expected);
      expect(index.max).toBeGreaterThanOrEqual(Math.max(...expected));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("coordinates joined again need no division", () => {
  const at = Index.below(90, "i").times(4).plus(1);
  expect(`${ravel(unravel(at, [5, 6, 12]), [5, 6, 12])}`).toBe("i * 4u + 1u");
});
