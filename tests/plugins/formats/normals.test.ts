import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { vertexNormals } from "../../../plugins/formats/mod.ts";
import { expectClose } from "./support.ts";

/** Points as triples; cells as a type and then points. */
function normalsOf(points, cells) {
  let end = 0;
  return vertexNormals({
    points: { dtype: "float32", shape: [points.length, 3], data: Float32Array.from(points.flat()) },
    cells: {
      offsets: Int32Array.from([0, ...cells.map((cell) => end += cell.length - 1)]),
      connectivity: Int32Array.from(cells.flatMap((cell) => cell.slice(1))),
      types: Uint8Array.from(cells, ([type]) => type),
    },
    pointData: {},
    cellData: {},
  }).data;
}

const CORNERS = [0, 1, 2, 3, 4, 5, 6, 7].map((i) => [i & 1, i >> 1 & 1, i >> 2]);
const QUADS = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
/** A box of 1 × 2 × 3 has faces of the areas 6, 3 and 2, which make a vector of length 7. */
const box = (shift) => CORNERS.map(([x, y, z]) => [x + shift, 2 * y, 3 * z]);
const OUTWARD = CORNERS.map((corner) => corner.map((side, axis) => (2 * side - 1) * [6, 3, 2][axis] / 7));

test("normals are area-weighted and point out of each closed body, however it is numbered and wound", () => {
  const points = [...box(1000), ...box(-5)];
  const quads = [...QUADS, ...QUADS.map((quad) => quad.map((i) => i + 8))];
  const shuffled = (items) => fc.shuffledSubarray(items, { minLength: items.length });
  const evenly = fc.tuple(fc.boolean(), fc.boolean()).map((flips) => quads.map((_, i) => flips[i < 6 ? 0 : 1]));
  const anyhow = fc.array(fc.boolean(), { minLength: 12, maxLength: 12 });
  const cases = [shuffled([...points.keys()]), shuffled([...quads.keys()]), fc.oneof(evenly, anyhow), fc.nat(3)];
  const property = fc.property(...cases, (order, faceOrder, flips, turn) => {
    const cells = faceOrder.map((face) => {
      const corners = quads[face].map((_, i) => order.indexOf(quads[face][(i + turn) % 4]));
      return [9, ...flips[face] ? corners.reverse() : corners];
    });
    expectClose(normalsOf(order.map((i) => points[i]), cells), order.flatMap((i) => OUTWARD[i % 8]), 1e-6);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("an open surface follows the winding of most of its area", () => {
  const points = [[0, 0, 9], [1, 0, 9], [0, 1, 9], [5, 5, 9]];
  expectClose(normalsOf(points, [[5, 0, 1, 2], [5, 1, 2, 3]]), points.flatMap(() => [0, 0, -1]), 0);
  expectClose(normalsOf(points, [[5, 0, 2, 1], [5, 1, 3, 2]]), points.flatMap(() => [0, 0, 1]), 0);
});

test("strips and pixels are faces; other cells are not, and their points get zeros", () => {
  const expected = CORNERS.flatMap(([, , z]) => [0, 0, 1 - z]);
  for (const type of [6, 8]) expectClose(normalsOf(CORNERS, [[10, 4, 5, 6, 0], [type, 0, 1, 2, 3]]), expected, 0);
  expect(() => normalsOf(CORNERS, [[10, 4, 5, 6, 0]])).toThrow("normals need a surface");
});
