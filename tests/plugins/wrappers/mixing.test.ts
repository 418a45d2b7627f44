import { describe, expect, test } from "bun:test";
import { ndarray, Random } from "../../../core/mod.ts";
import { fromArrays } from "../../../plugins/datasets/mod.ts";
import { stack } from "../../../plugins/pipeline/mod.ts";
import { build } from "../../support/build.ts";
import { flatImages, labeled, mean, readAll, wrap } from "./support.ts";

/** Pixels are their sample's class, so the mean pixel is the class that the weights expect. */
function expectWeightsToMatch(pixels, weights) {
  expect(mean(weights) * weights.length).toBeCloseTo(1, 5);
  expect(weights.reduce((sum, weight, label) => sum + weight * label, 0)).toBeCloseTo(mean(pixels), 4);
}

describe("mixing samples", () => {
  test.each(
    [["Mixup"], ["Cutmix"], ["Mix"], ["Mix", "Repeat", "Mix"], ["LabelSmoothing", "Mixup"]].map((kinds) => [kinds]),
  )(
    "after %j a label weighs what its image shows, whichever is read first",
    async (kinds) => {
      const fields = { Repeat: { repetitions: 2 }, LabelSmoothing: { smoothing: 1e-9 }, Mix: { p: 0.8 } };
      const dataset = await wrap(flatImages(20), ...kinds.map((kind) => ({ kind, ...fields[kind] })));
      const samples = await readAll(dataset, "x class");
      // A box cut from an image that is itself patched shows another blend than the whole of it.
      const isExact = kinds.filter((kind) => kind === "Mix").length < 2;
      if (isExact) { for (const [x, label] of samples) expectWeightsToMatch([...x.data], [...label.data]); }
      expect(samples.filter(([, { data }]) => !data.includes(1)).length).toBeGreaterThan(8);
      expect(await readAll(dataset, "class")).toEqual(samples.map(([, label]) => label));
      expect(await readAll(dataset, "x")).toEqual(samples.map(([x]) => x));
    },
  );

  test("cutmix pastes one rectangle, the same in each channel", async () => {
    for (const [index, { data }] of (await readAll(await wrap(flatImages(30), { kind: "Cutmix" }), "x")).entries()) {
      expect(data.subarray(48)).toEqual(data.subarray(0, 48));
      const pasted = [...Array(48).keys()].filter((at) => data[at] !== index);
      const span = (values) => values.length && Math.max(...values) - Math.min(...values) + 1;
      expect(pasted.length).toBe(span(pasted.map((at) => at >> 3)) * span(pasted.map((at) => at & 7)));
    }
  });

  test("a transform between the mix and the reader does not part image from label", async () => {
    const transform = { kind: "transforms.RandomHorizontalFlip" };
    const dataset = await wrap(flatImages(10), { kind: "Mixup" }, { kind: "Transform", transform });
    for (const [x, label] of await readAll(dataset, "x class")) expectWeightsToMatch([...x.data], [...label.data]);
  });

  test("a seed takes the epoch out of the draws", async () => {
    const read = async (seed, epoch) => readAll(await wrap(flatImages(9), { kind: "Mix", seed }), "x class", { epoch });
    expect(await read(null, 1)).not.toEqual(await read(null, 0));
    expect(await read(4, 1)).toEqual(await read(4, 0));
  });

  test("what is mixed with an unlabeled sample has no label", async () => {
    const dataset = await wrap(labeled([0, -1], { num_classes: 2 }), { kind: "Mixup" }, {
      kind: "Repeat",
      min_size: 30,
    });
    const samples = await readAll(dataset, "x class");
    for (const [x, label] of samples) expect([...label.data]).toEqual(x.data[0] > 0 ? [-1, -1] : [1, 0]);
  });

  test("partners of another size are refused", async () => {
    const source = fromArrays({ x: [[1], [1, 2], [1, 2, 3], [1, 2, 3, 4]], class: [0, 1, 0, 1] });
    await expect(readAll(await wrap(source, { kind: "Mixup" }), "x")).rejects.toThrow("Bring the samples to one size");
  });
});

describe("mixing a batch", () => {
  async function mixed(fields, size = 6) {
    const samples = (await readAll(flatImages(size), "x class")).map(([x, label]) => ({ x, class: label }));
    const batch = stack(samples), processor = await build("batchProcessors", { num_classes: size, ...fields });
    const result = processor.process(batch, Random.of(1));
    expect(batch).toEqual(stack(samples));
    const row = ({ data }, at) => [...data.subarray(at * data.length / size, (at + 1) * data.length / size)];
    return samples.map((_, at) => ({ pixels: row(result.x, at), weights: row(result.class, at) }));
  }

  test.each(["BatchMixup", "BatchCutmix", "BatchMix"])("after %s a label weighs what its image shows", async (name) => {
    for (const shuffle_mode of ["flip", "roll", "random"]) {
      for (const lamb_mode of ["batch", "sample"]) {
        const rows = await mixed({ kind: `wrappers.${name}`, shuffle_mode, lamb_mode }, 7);
        for (const { pixels, weights } of rows) expectWeightsToMatch(pixels, weights);
        expect(rows.some(({ weights }) => !weights.includes(1))).toBe(true);
      }
    }
  });

  test("the modes choose the partners, and whether they share a draw", async () => {
    const kind = "wrappers.BatchMixup";
    const partners = (rows) =>
      rows.map(({ weights }, own) => weights.findIndex((weight, at) => weight > 0 && at !== own));
    const shares = (rows) => new Set(rows.map(({ weights }, own) => weights[own])).size;
    const [flipped, rolled] = [await mixed({ kind }), await mixed({ kind, shuffle_mode: "roll", lamb_mode: "sample" })];
    expect([partners(flipped), shares(flipped)]).toEqual([[5, 4, 3, 2, 1, 0], 1]);
    expect([partners(rolled), shares(rolled)]).toEqual([[5, 0, 1, 2, 3, 4], 6]);
  });

  const size = 8000;
  const alternating = {
    x: ndarray(new Float32Array(size), [size, 1]),
    class: ndarray(Int32Array.from({ length: size }, (_, at) => at % 2)),
  };
  async function ownShares(fields) {
    const config = { kind: "wrappers.BatchMixup", num_classes: 2, lamb_mode: "sample", ...fields };
    const { data } = (await build("batchProcessors", config)).process(alternating, Random.of(2)).class;
    return Array.from({ length: size }, (_, at) => data[2 * at + at % 2]);
  }

  test.each([0.001, 0.2, 1, 8])("shares have the mean and variance of Beta(%p, the same)", async (alpha) => {
    const shares = await ownShares({ alpha });
    expect(Math.abs(mean(shares) - 0.5)).toBeLessThan(0.02);
    expect(mean(shares.map((share) => (share - 0.5) ** 2)) * 4 * (2 * alpha + 1)).toBeCloseTo(1, 1);
  });

  test("p is the share of samples that are mixed", async () => {
    expect(Math.abs(mean((await ownShares({ p: 0.3 })).map((share) => share < 1)) - 0.3)).toBeLessThan(0.02);
  });

  test("plain labels need the number of classes", async () => {
    await expect(ownShares({ num_classes: null })).rejects.toThrow("set num_classes");
  });
});
