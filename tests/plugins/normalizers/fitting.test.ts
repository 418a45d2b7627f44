import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { ndarray } from "../../../core/mod.ts";
import { build, memoryLog } from "../../support/build.ts";
import { batchOf, loaderFor } from "../loader/support.ts";

const floats = (values, shape) => ndarray(Float32Array.from(values), shape);
const memory = (properties, normalizers, fields) => ({ kind: "datasets.Memory", properties, normalizers, ...fields });
const [meanStd, position] = [{ kind: "normalizers.MeanStd" }, { kind: "normalizers.Position", scale: 1 }];

function fitted(config, arrays, log) {
  async function* values() {
    yield* arrays;
  }
  return build("normalizers", config, { values }, { log });
}

test("streamed moments equal those of all rows at once, far from 0 too", async () => {
  const arrays = fc.array(fc.array(fc.integer({ min: -99, max: 99 }), { maxLength: 6 }), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(arrays, async (rest) => {
      const parts = [[0, 1], ...rest];
      const rows = parts.flat();
      const mean = rows.reduce((a, b) => a + b) / rows.length;
      const std = Math.sqrt(rows.reduce((sum, x) => sum + (x - mean) ** 2, 0) / (rows.length - 1));
      const found = await fitted(
        meanStd,
        parts.map((part) => floats(part.flatMap((x) => [1e7 + x, 5]), [part.length, 2])),
      );
      expect(found.fitted).toEqual({ mean: [expect.closeTo(1e7 + mean, 6), 5], std: [expect.closeTo(std, 6), 1] });
    }),
    { seed: 1, numRuns: 30 },
  );
});

test.each(["MeanStd", "ShiftAndScale"])("%s fits on the log scale, and its figures rebuild it", async (name) => {
  const config = { kind: `normalizers.${name}`, logscale: true };
  const values = floats([Math.expm1(1), Math.expm1(3), Math.expm1(5)], [3, 1]);
  const first = await fitted(config, [values]);
  const again = await build("normalizers", { ...config, ...first.fitted });
  expect([...first.normalize(values, {}).data]).toEqual([-1, 0, 1].map((x) => expect.closeTo(x, 5)));
  expect(again.normalize(values, {})).toEqual(first.normalize(values, {}));
});

test("computed bounds keep a shape's proportions, unless they are per axis", async () => {
  const points = [floats([0, -1, 3, 4, 1, 3], [2, 3])];
  expect((await fitted(position, points)).fitted).toEqual({ raw_pos_min: [-1], raw_pos_max: [4] });
  expect((await fitted({ ...position, per_axis: true }, points)).fitted)
    .toEqual({ raw_pos_min: [0, -1, 3], raw_pos_max: [4, 1, 4] });
});

test("computed bounds extrapolate, with one warning beyond a tenth of their range", async () => {
  const log = memoryLog();
  const normalizer = await fitted(position, [floats([0, 10], [2, 1])], log);
  const warnings = () => log.lines.filter((line) => line.startsWith("warning"));
  expect(normalizer.normalize(floats([10.5], [1, 1]), { training: true }).data[0]).toBeCloseTo(1.05);
  expect(warnings()).toEqual([]);
  for (const x of [-2, 30]) expect(normalizer.normalize(floats([x]), { training: true }).data[0]).toBeCloseTo(x / 10);
  expect(warnings()).toEqual([expect.stringContaining("more than 10% outside the bounds 0 to 10")]);
});

test("stated bounds are an error in training alone", async () => {
  const dataset = memory({ x: [[0.5], [3]] }, { x: { ...position, raw_pos_min: 0, raw_pos_max: 2 } });
  const loader = await loaderFor({ train: dataset, test: dataset });
  await expect(batchOf(loader, [0, 1])).rejects.toThrow('"train", sample 1: x: the coordinate 3 lies outside');
  expect([...(await batchOf(loader, [0, 1], { dataset: "test" })).x.data]).toEqual([0.25, 1.5]);
});

test("all datasets get the training set's figures, computed once, and can undo them", async () => {
  const chain = { y: [{ kind: "normalizers.ShiftAndScale", shift: 0, scale: 2 }, meanStd] };
  const loader = await loaderFor({ test: memory({ y: [[7]] }, chain), train: memory({ y: [[1], [2], [3]] }, chain) });
  expect(loader.sources.test.normalizers.y).toEqual([chain.y[0], { ...meanStd, mean: [4], std: [2] }]);
  expect(loader.log.lines).toHaveLength(1);
  const { y } = await batchOf(loader, [0], { dataset: "test" });
  expect([y.data[0], loader.sources.test.denormalize("y", y).data[0]]).toEqual([5, 7]);
});

test("figures come from the samples that the wrappers leave, each once", async () => {
  const wrappers = [{ kind: "probe.Pick", indices: [2, 0, 0, 1] }];
  const loader = await loaderFor({ train: memory({ y: [1, 2, 3, 1000] }, { y: meanStd }, { wrappers }) });
  expect(loader.sources.train.normalizers.y).toEqual([{ ...meanStd, mean: [2], std: [1] }]);
});

test("the surface and the volume get one coordinate system", async () => {
  const properties = { surface_position: [[[1], [2]]], volume_position: [[[0], [4]]] };
  const loader = await loaderFor({
    train: memory(properties, { surface_position: position, volume_position: position }),
  });
  expect([...(await batchOf(loader, [0])).surface_position.data]).toEqual([0.25, 0.5]);
});

test.each([
  [{ y: [1, NaN] }, "sample 1 of the training set: y holds NaN or infinity"],
  [{ y: [] }, "the training set has no values"],
  [{ y: [[1], [1, 2]] }, "from the shapes [1] and [2]"],
  [{ yy: [1] }, 'datasets.train.normalizers.y: the dataset has no property "y". Did you mean "yy"?'],
])("nothing is fitted on %j", async (properties, message) => {
  await expect(loaderFor({ train: memory(properties, { y: meanStd }) })).rejects.toThrow(message);
});
