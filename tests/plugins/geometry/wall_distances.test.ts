import { expect, test } from "bun:test";
import { wallDistances } from "../../../plugins/geometry/mod.ts";
import { noise } from "../cfd/support.ts";

const rowsOf = ({ data, shape }) => Array.from({ length: shape[0] }, (_, at) => [...data.subarray(3 * at, 3 * at + 3)]);

test("wallDistances finds what a search of all points finds", () => {
  const [points, wall] = [noise("points", [50, 3]), noise("wall", [137, 3])];
  const [distances, directions] = wallDistances(points, wall);
  rowsOf(points).forEach((point, at) => {
    const ways = rowsOf(wall).map((other) => point.map((x, axis) => x - other[axis]));
    const [shortest] = ways.sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
    expect(rowsOf(directions)[at].map((x) => x * distances.data[at])).toEqual(
      shortest.map((x) => expect.closeTo(x, 6)),
    );
  });
});
