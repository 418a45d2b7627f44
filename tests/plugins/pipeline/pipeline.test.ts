import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { ndarray, Random } from "../../../core/mod.ts";
import { multiStage, stack } from "../../../plugins/pipeline/mod.ts";
import { build } from "../../support/build.ts";

const floats = (values, shape) => ndarray(Float32Array.from(values), shape);
const ints = (values, shape) => ndarray(Int32Array.from(values), shape);
const column = (...values) => floats(values, [values.length, 1]);
const stage = (name, fields) => ({ kind: `pipeline.${name}`, ...fields });
const pipelineOf = (fields) => build("pipelines", stage("MultiStage", fields));
const collate = (pipeline, samples) => pipeline.collate(samples, samples.map((_, at) => Random.of(at)));
const collator = async (name, fields, samples) => (await build("collators", stage(name, fields)))(samples);

async function processed(name, fields, sample, random = Random.of(0)) {
  const before = structuredClone(sample);
  const result = await (await build("processors", stage(name, fields)))(sample, random);
  expect(sample).toEqual(before);
  return result;
}

const cloud = (count) => ({
  index: 7,
  a_position: floats(Array.from({ length: 2 * count }, (_, i) => i), [count, 2]),
  a_row: column(...Array(count).keys()),
});
const pairsUp = (positions, rows) =>
  expect([...positions.data]).toEqual([...rows.data].flatMap((i) => [2 * i, 2 * i + 1]));

test("keys are duplicated, renamed and replaced, and never overwritten", async () => {
  const sample = { a: 1, b: 2 };
  expect(await processed("DuplicateKeys", { key_map: { a: "c" } }, sample)).toEqual({ a: 1, b: 2, c: 1 });
  expect(await processed("RenameKeys", { key_map: { a: "b", b: "a" } }, sample)).toEqual({ a: 2, b: 1 });
  expect(await processed("ReplaceKey", { source_key: "a", target_keys: ["c", "d"] }, sample)).toEqual({
    b: 2,
    c: 1,
    d: 1,
  });
  await expect(processed("RenameKeys", { key_map: { a: "b" } }, sample)).rejects.toThrow('"b", which is taken');
  await expect(processed("RenameKeys", { key_map: { aa: "c" } }, sample)).rejects.toThrow('Did you mean "a"?');
});

test("a default tensor has a stated number of rows or that of another entry", async () => {
  const fields = { item_key_name: "z", feature_dim: 2 };
  expect((await processed("DefaultTensor", { ...fields, size: 1 }, {})).z).toEqual(floats([0, 0], [1, 2]));
  expect(
    (await processed("DefaultTensor", { ...fields, matching_item_key: "a", default_value: 3 }, { a: column(1, 2) })).z,
  )
    .toEqual(floats([3, 3, 3, 3], [2, 2]));
});

test("tensors are joined along any axis that fits", async () => {
  const sample = { a: floats([1, 2, 3, 4], [2, 2]), b: column(5, 6) };
  const joined = async (items, dim) => (await processed("ConcatTensor", { items, target_key: "c", dim }, sample)).c;
  expect(await joined(["a", "b"], -1)).toEqual(floats([1, 2, 5, 3, 4, 6], [2, 3]));
  expect(await joined(["b", "b"], 0)).toEqual(column(5, 6, 5, 6));
  await expect(joined(["a", "b"], 0)).rejects.toThrow("cannot join a [2, 2] and b [2, 1] along axis 0");
  await expect(joined(["a"], 2)).rejects.toThrow("along axis 2");
});

test.each([
  [{ min_value: 0.1, max_value: 7 }, [0, 2, 3]],
  [{ min_quantile: 0.25, max_quantile: 0.75 }, [0, 2, 3]],
  [{ min_quantile: 0.26 }, [0, 1, 3]],
  [{ min_value: 0, max_quantile: 0.5 }, [2, 3]],
])("the outliers of %j are dropped with their points", async (bounds, rows) => {
  const fields = { item: "p", affected_items: ["a_position", "a_row"], ...bounds };
  const kept = await processed("DropOutliers", fields, { ...cloud(5), p: column(7, 100, 0.1, 3, -5) });
  expect(kept.a_row).toEqual(column(...rows));
  pairsUp(kept.a_position, kept.a_row);
});

test("sampled points are distinct, stay paired, and cap at the rows there are", async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(20), fc.integer({ min: 1, max: 25 }), async (count, num_points) => {
      const drawn = await processed("PointSampling", { items: ["a_position", "a_row"], num_points }, cloud(count));
      expect(drawn.a_row.shape).toEqual([Math.min(count, num_points), 1]);
      expect(new Set(drawn.a_row.data).size).toBe(drawn.a_row.shape[0]);
      pairsUp(drawn.a_position, drawn.a_row);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("points and targets of unequal count are an error in every stage that pairs them", async () => {
  const [sample, items] = [{ ...cloud(4), a_row: column(1, 2, 3) }, ["a_row", "a_position"]];
  for (
    const attempt of [
      () => processed("PointSampling", { items, num_points: 2 }, sample),
      () => processed("AnchorPointSampling", { items, num_points: 2 }, sample),
      () => processed("SupernodeSampling", { item: items[0], items_at_supernodes: items, num_supernodes: 2 }, sample),
      () => processed("DropOutliers", { item: items[0], affected_items: items, min_value: 0 }, sample),
      () => collator("FieldDecoderCollator", { position_item: items[0], target_items: [items[1]] }, [sample]),
    ]
  ) await expect(attempt()).rejects.toThrow("a_row has 3 rows, but a_position has 4");
});

test("a stage's seed makes its draw depend on the sample's index alone", async () => {
  const rows = async (seed, index, stream) =>
    (await processed(
      "PointSampling",
      { items: ["a_row"], num_points: 9, seed },
      { ...cloud(99), index },
      Random.of(stream),
    )).a_row;
  expect(await rows(1, 0, 0)).toEqual(await rows(1, 0, 1));
  expect(await rows(1, 0, 0)).not.toEqual(await rows(1, 1, 0));
  expect(await rows(1, 0, 0)).not.toEqual(await rows(2, 0, 0));
  expect(await rows(null, 0, 0)).not.toEqual(await rows(null, 0, 1));
});

test("supernodes are row numbers, with the values at them", async () => {
  const fields = { item: "a_row", num_supernodes: 3, items_at_supernodes: ["a_position"] };
  const drawn = await processed("SupernodeSampling", fields, cloud(9));
  expect([drawn.supernode_idx.shape, drawn.a_row.shape]).toEqual([[3], [9, 1]]);
  pairsUp(drawn.supernode_a_position, drawn.supernode_idx);
});

test("anchors and queries split the rows between them", async () => {
  const fields = { items: ["a_position", "a_row"], num_points: 2, keep_queries: true };
  const drawn = await processed("AnchorPointSampling", fields, cloud(5));
  expect([...drawn.a_anchor_row.data, ...drawn.a_query_row.data].sort()).toEqual([0, 1, 2, 3, 4]);
  pairsUp(drawn.a_anchor_position, drawn.a_anchor_row);
  pairsUp(drawn.a_query_position, drawn.a_query_row);
});

test("stacking gives labels and indices as int32, other numbers as float32, and views one by one", () => {
  const sample = (n) => ({ class: n, index: n, y: n, pixels: Uint8Array.of(n), x: [floats([n]), floats([n, n])] });
  expect(stack([sample(1), sample(2)])).toEqual({
    class: ints([1, 2]),
    index: ints([1, 2]),
    y: floats([1, 2]),
    pixels: ndarray(Uint8Array.of(1, 2), [2, 1]),
    x_0: column(1, 2),
    x_1: floats([1, 1, 2, 2], [2, 2]),
  });
  expect(() => stack([{ x: [1] }, { x: [1, 2] }])).toThrow("x has the shape [2], but [1] in the batch's first sample");
  expect(() => stack([{ x: { data: Uint8Array.of(1), shape: [2] } }])).toThrow("do not fit its shape [2]");
  expect(() => stack([{ path: "a.png" }])).toThrow("path must be a number or an array of numbers, found text");
});

const ragged = [{ p: column(1, 2), t: column(5, 6), s: ints([1]) }, { p: column(3), t: column(7), s: ints([0, -1]) }];

test("sparse collators join rows, number their samples and offset indices", async () => {
  expect(await collator("ConcatSparseTensorCollator", { items: ["p"], create_batch_idx: true }, ragged))
    .toEqual({ p: column(1, 2, 3), batch_idx: ints([0, 0, 1]) });
  expect(await collator("SparseTensorOffsetCollator", { item: "s", offset_key: "p" }, ragged)).toEqual({
    s: ints([1, 2, -1]),
  });
  await expect(collator("SparseTensorOffsetCollator", { item: "t", offset_key: "p" }, ragged)).rejects.toThrow(
    "t holds 5",
  );
});

test("the field decoder pads positions, and has a mask only then", async () => {
  const fields = { position_item: "p", target_items: ["t"] };
  expect(await collator("FieldDecoderCollator", fields, ragged))
    .toEqual({ p: floats([1, 2, 3, 0], [2, 2, 1]), t: column(5, 6, 7), unbatch_mask_p: floats([1, 1, 1, 0]) });
  expect(Object.keys(await collator("FieldDecoderCollator", fields, [ragged[0], ragged[0]]))).toEqual(["p", "t"]);
});

test("a pipeline runs its stages in order, reads only what they need, and undoes them", async () => {
  const pipeline = await pipelineOf({
    sample_processors: [
      stage("DuplicateKeys", { key_map: { p: "target" } }),
      stage("MomentNormalization", { item: "target", mean: 1, std: 2 }),
    ],
    collators: [stage("DefaultCollator", { items: ["target"], optional_items: ["extra"] })],
    batch_processors: [
      stage("BatchRenameKeys", { key_map: { target: "y" } }),
      stage("BatchMomentNormalization", { items: ["y"], mean: 0, std: 0.1 }),
    ],
  });
  expect([pipeline.properties.toSorted(), pipeline.optionalProperties]).toEqual([["extra", "p"], ["extra"]]);
  const batch = await collate(pipeline, [{ p: 3, other: 0 }, { p: 5, other: 0 }]);
  expect(batch).toEqual({ y: floats([10, 20]) });
  expect(pipeline.denormalize("y", batch.y)).toEqual(["p", floats([3, 5])]);
});

test("a stage that declares nothing gets all properties", async () => {
  const collators = [await build("collators", stage("DefaultCollator", { items: ["a"] }))];
  expect(multiStage({ collators }).properties).toEqual(["a"]);
  expect(multiStage({ collators, sampleProcessors: [(sample) => sample] }).properties).toBeUndefined();
});

test("two collators cannot make the same key", async () => {
  const twice = await pipelineOf({ collators: [0, 1].map(() => stage("DefaultCollator", { items: ["a"] })) });
  await expect(collate(twice, [{ a: 1 }])).rejects.toThrow('two collators make "a"');
});
