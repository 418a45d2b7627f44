import { expect, test } from "bun:test";
import { join } from "node:path";
import * as fc from "fast-check";
import { configurer, ndarray } from "../../../core/mod.ts";
import { fromArrays } from "../../../plugins/datasets/mod.ts";
import { writeNpz } from "../../../plugins/formats/mod.ts";
import builtins from "../../../plugins/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { labeled, mean, readAll, wrap } from "./support.ts";

const forAnyLabels = (check) =>
  fc.assert(fc.asyncProperty(fc.array(fc.integer({ min: -1, max: 4 }), { maxLength: 30 }), fc.nat(9), check), {
    seed: 1,
    numRuns: 40,
  });
const sorted = (values) => values.toSorted((a, b) => a - b);
const cycle = (length, count) => Array.from({ length }, (_, index) => index % count);
const labelsAfter = async (dataset, wrapper, options) => readAll(await wrap(dataset, wrapper), "class", options);

test("shuffles lose no sample, and one within classes keeps the sequence of labels", () =>
  forAnyLabels(async (classes, seed) => {
    for (const kind of ["Shuffle", "IntraClassShuffle"]) {
      expect(sorted(await readAll(await wrap(labeled(classes), { kind, seed }), "x"))).toEqual([...classes.keys()]);
    }
    expect(await labelsAfter(labeled(classes), { kind: "IntraClassShuffle", seed })).toEqual(classes);
  }));

test("few shots are distinct, as many as each class has, and among those of more shots", () =>
  forAnyLabels(async (classes, seed) => {
    const shots = async (num_shots) => readAll(await wrap(labeled(classes), { kind: "Fewshot", num_shots, seed }), "x");
    const [two, three] = [await shots(2), await shots(3)];
    const wanted = [0, 1, 2, 3, 4].flatMap((label) => classes.filter((other) => other === label).slice(0, 2));
    expect([...new Set(two)].map((index) => classes[index])).toEqual(wanted);
    expect(three).toEqual(expect.arrayContaining(two));
  }));

test.each([
  { kind: "Shuffle" },
  { kind: "IntraClassShuffle" },
  { kind: "Fewshot", num_shots: 2 },
  { kind: "Semi", semi_percent: 0.5 },
  { kind: "SwapLabel", p: 0.5 },
  { kind: "ClassGroups", classes_per_group: 2, shuffle: true },
  { kind: "RandomSuperclass", classes_per_superclass: 2 },
])("$kind follows its seed and not the epoch", async (wrapper) => {
  const read = async (seed, epoch) =>
    readAll(await wrap(labeled(cycle(60, 10)), { ...wrapper, seed }), "x class", { epoch });
  expect(await read(1, 5)).toEqual(await read(1, 0));
  expect(await read(2, 0)).not.toEqual(await read(1, 0));
});

test("random superclasses hold whole classes, and replace the class names", async () => {
  const source = labeled([...cycle(12, 6), -1], { class_names: [..."abcdef"], unit: "m" });
  const dataset = await wrap(source, { kind: "RandomSuperclass", classes_per_superclass: 2 });
  const labels = await readAll(dataset, "class");
  expect(labels.slice(6)).toEqual([...labels.slice(0, 6), -1]);
  expect(sorted(labels.slice(0, 6))).toEqual([0, 0, 1, 1, 2, 2]);
  expect(dataset.metadata).toEqual({ num_classes: 3, unit: "m" });
});

test("Semi hides the floored share, and SwapLabel changes p · (1 - 1/C) of the labels", async () => {
  const hidden = await labelsAfter(labeled(cycle(100, 4)), { kind: "Semi", semi_percent: 0.29 });
  expect(hidden.filter((label) => label === -1)).toHaveLength(28);
  const swapped = await labelsAfter(labeled(cycle(4000, 4)), { kind: "SwapLabel", p: 0.4 });
  expect(Math.abs(mean(swapped.map((label, index) => label !== index % 4)) - 0.3)).toBeLessThan(0.025);
  expect(await labelsAfter(labeled([-1, -1], { num_classes: 3 }), { kind: "SwapLabel", p: 1 })).toEqual([-1, -1]);
});

test("gathered labels come rank by rank, padded from the start and cut to the length", async () => {
  const dataset = await wrap(labeled(cycle(7, 7)), { kind: "AllgatherClass", world_size: 3 });
  expect(await readAll(dataset, "class")).toEqual([0, 3, 6, 1, 4, 0, 2]);
  expect(await readAll(dataset, "x")).toEqual(cycle(7, 7));
});

test("another property can be the label, and the dataset's classes are then not its own", async () => {
  const source = fromArrays({ class: [0, 0, 0], y: [1, ndarray(Int32Array.of(0)), 1] }, { num_classes: 9 });
  const dataset = await wrap(source, { kind: "SortByClass", property: "y" }, { kind: "OneHot", property: "y" });
  expect((await readAll(dataset, "y")).map(({ data }) => [...data])).toEqual([[1, 0], [0, 1], [0, 1]]);
});

test("labels are scanned once for a wrapper of a run, and no other property is", async () => {
  let reads = 0;
  const getters = { x: () => expect.unreachable(), class: (index) => (reads++, index % 2) };
  const parts = await configurer(builtins, memoryLog());
  const wrapper = await parts.configure("wrappers", { kind: "wrappers.SortByClass" }, ["datasets", "a", "wrappers", 0]);
  for (let thread = 0; thread < 3; thread++) await wrapper.create({ dataset: { length: 10, getters } });
  expect(reads).toBe(10);
});

test("labels come from the config, from text as editors save it, or from an array file", async () => {
  const folder = scratch({ "labels.TXT": "\ufeff2\r\n-1\r\n5\r\n\r\n", "headed.csv": "label\n1\n2\n" });
  const npz = join(folder, "all.npz");
  await writeNpz(npz, { labels: ndarray(Int32Array.of(2, -1, 5)), other: ndarray(Float32Array.of(1, 1.5, 1)) });
  const overwrite = (fields) => wrap(labeled([0, 1, 0], { num_classes: 2 }), { kind: "OverwriteClasses", ...fields });
  for (const fields of [{ classes: [2, -1, 5] }, { file: join(folder, "labels.TXT") }, { file: npz, key: "labels" }]) {
    const dataset = await overwrite(fields);
    expect([await readAll(dataset, "class"), dataset.metadata.num_classes]).toEqual([[2, -1, 5], 6]);
  }
  await expect(overwrite({ classes: [1] })).rejects.toThrow("classes: expected a row for each of the 3 samples");
  await expect(overwrite({ file: npz })).rejects.toThrow("has 2 arrays. Name one with `key`");
  await expect(overwrite({ file: npz, key: "other" })).rejects.toThrow("sample 1 must be a whole number");
  await expect(overwrite({ file: join(folder, "headed.csv") })).rejects.toThrow("headed.csv:1: expected only numbers");
});

test("a pseudo label is the best score, if its softmax exceeds the threshold", async () => {
  const pseudo = (fields) => labelsAfter(labeled([0, 0, 0]), { kind: "PseudoLabel", ...fields });
  const pseudo_labels = [[0, Math.log(3)], [1000, 0], [1, 1]];
  expect(await pseudo({ pseudo_labels })).toEqual([1, 0, 0]);
  expect(await pseudo({ pseudo_labels, threshold: 0.5 })).toEqual([1, 0, -1]);
  expect(await pseudo({ pseudo_labels, threshold: 0.76 })).toEqual([-1, 0, -1]);
  expect(await pseudo({ pseudo_labels: [4, 2, -1] })).toEqual([4, 2, -1]);
});

test("a drawn pseudo label follows the softmax of the top scores, anew in each epoch unless seeded", async () => {
  const pseudo_labels = Array(3000).fill([-0.1, 2 * Math.log(3), 0]);
  const draw = (seed, epoch) =>
    labelsAfter(labeled(cycle(3000, 1)), { kind: "PseudoLabel", pseudo_labels, topk: 2, tau: 2, seed }, { epoch });
  const labels = await draw(null, 0);
  expect(sorted([...new Set(labels)])).toEqual([1, 2]);
  expect(Math.abs(mean(labels) - 1.25)).toBeLessThan(0.025);
  expect(await draw(null, 1)).not.toEqual(labels);
  expect(await draw(3, 1)).toEqual(await draw(3, 0));
});

test.each([
  [[{ kind: "ClassFilter", valid_class_names: ["dgo"] }], 'there is no class "dgo". Did you mean "dog"?'],
  [[{ kind: "Oversampling", property: "clas" }], 'property: the dataset has no property "clas"'],
  [[{ kind: "OneHot" }, { kind: "Oversampling" }], "sample 0: class must be one class, found a vector"],
  [[{ kind: "OneHot", num_classes: 2, property: "x" }], "x must be -1 or one of the 2 classes, found 2"],
  [[{ kind: "Subset", end_index: 0 }, { kind: "Repeat", min_size: 4 }], "nothing to repeat"],
  [[{ kind: "Subset", start_index: 4 }], "start_index: 4 lies beyond the dataset's 3 samples"],
  [[{ kind: "PseudoLabel", pseudo_labels: [0, 1, 0], topk: 2 }], "need a score for each class"],
])("%j says what is wrong", async (wrappers, message) => {
  const read = async () => readAll(await wrap(labeled([0, 1, 0], { class_names: ["cat", "dog"] }), ...wrappers), "x");
  await expect(read()).rejects.toThrow(message);
});
