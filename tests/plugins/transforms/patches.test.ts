import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { counting, transformOf } from "./support.ts";

const apply = async (value, ...list) => (await transformOf(...list))(value);
const patchIn = ({ data }, at) => [...data.subarray(4 * at, 4 * at + 4)];

test("patches come row by row, with their grid noted", async () => {
  const { data, shape, ctx } = await apply(counting(1, 2, 6), { kind: "Patchify", patch_size: [2, 2] });
  expect([[...data], shape]).toEqual([[0, 1, 6, 7, 2, 3, 8, 9, 4, 5, 10, 11], [1, 3, 2, 2]]);
  expect(ctx).toEqual({ patchify_lh: 1, patchify_lw: 3 });
});

test("joining the patches gives the image back", () => {
  const few = fc.integer({ min: 1, max: 4 });
  const roundTrip = async (channels, down, across, h, w) => {
    const image = counting(channels, down * h, across * w);
    expect(await apply(image, { kind: "Patchify", patch_size: [h, w] }, { kind: "Unpatchify" })).toMatchObject(image);
  };
  return fc.assert(fc.asyncProperty(few, few, few, few, few, roundTrip), { seed: 1, numRuns: 40 });
});

test("shuffled patches come from where the permutation says, in every channel", async () => {
  const source = counting(2, 6, 2, 2), result = await apply(source, { kind: "PatchwiseShuffle" });
  const { permutation } = result.ctx;
  expect(permutation).not.toEqual(permutation.toSorted());
  expect(permutation.toSorted()).toEqual([0, 1, 2, 3, 4, 5]);
  permutation.forEach((from, to) => expect(patchIn(result, 6 + to)).toEqual(patchIn(source, 6 + from)));
});

test("patches turn anticlockwise by the noted degrees", async () => {
  const turned = { 0: [0, 1, 2, 3], 90: [1, 3, 0, 2], 180: [3, 2, 1, 0], 270: [2, 0, 3, 1] };
  const result = await apply(counting(1, 30, 2, 2), { kind: "PatchwiseRandomRotation" });
  const angles = result.ctx.patchwise_random_rotation;
  expect(new Set(angles).size).toBe(4);
  angles.forEach((angle, at) => expect(patchIn(result, at)).toEqual(turned[angle].map((value) => value + 4 * at)));
});

test("a transform runs on each patch with draws and notes of its own", async () => {
  const transform = { kind: "transforms.RandomHorizontalFlip" };
  const result = await apply(counting(2, 12, 2, 2), { kind: "Patchwise", transform });
  const flips = result.ctx.patchwise.map((notes) => notes.random_horizontal_flip);
  expect(new Set(flips).size).toBe(2);
  [...flips, ...flips].forEach((flipped, at) =>
    expect(patchIn(result, at)).toEqual((flipped ? [1, 0, 3, 2] : [0, 1, 2, 3]).map((value) => value + 4 * at))
  );
});
