import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { ndarray, Random } from "../../../core/mod.ts";
import { decodeImage, encodedImage } from "../../../plugins/images/mod.ts";
import { build } from "../../support/build.ts";
import { counting, difference, transformOf, waves } from "./support.ts";

const apply = async (value, ...list) => (await transformOf(...list))(value);
const side = fc.integer({ min: 1, max: 24 });

test("flips and a centre crop move whole pixels", async () => {
  const pixels = async (...list) => [...(await apply(counting(2, 2, 3), ...list)).data];
  expect(await pixels({ kind: "RandomHorizontalFlip", p: 1 })).toEqual([2, 1, 0, 5, 4, 3, 8, 7, 6, 11, 10, 9]);
  expect(await pixels({ kind: "RandomVerticalFlip", p: 1 })).toEqual([3, 4, 5, 0, 1, 2, 9, 10, 11, 6, 7, 8]);
  expect(await pixels({ kind: "CenterCrop", size: [2, 1] })).toEqual([1, 4, 7, 10]);
});

test("a resize interpolates when it enlarges, and averages over a wider window when it shrinks", async () => {
  const resized = async (row, width) => [...(await apply([[row]], { kind: "Resize", size: [1, width] })).data];
  expect(await resized([0, 4], 4)).toEqual([0, 1, 3, 4]);
  expect(await resized([7, 0, 0, 14], 2)).toEqual([expect.closeTo(3, 5), expect.closeTo(6, 5)]);
  expect((await apply(counting(1, 10, 25), { kind: "Resize", size: 3 })).shape).toEqual([1, 3, 7]);
});

test("fused steps on a file give what they give one by one on its pixels", async () => {
  const interpolation = fc.constantFrom("bilinear", "bicubic");
  const step = fc.oneof(
    fc.record({ kind: fc.constantFrom("Resize", "RandomResizedCrop"), size: fc.tuple(side, side), interpolation }),
    fc.record({ kind: fc.constantFrom("RandomHorizontalFlip", "RandomVerticalFlip"), p: fc.constant(1) }),
    fc.record({ kind: fc.constantFrom("CenterCrop", "RandomCrop"), size: fc.tuple(side, side) }),
  );
  const steps = fc.array(step, { minLength: 1, maxLength: 4 });
  const fuses = async (height, width, channels, list) => {
    const file = await encodedImage(await waves(height, width).png().toBuffer(), "waves", channels);
    let wanted = await decodeImage(file);
    for (const [at, one] of list.entries()) {
      if (["CenterCrop", "RandomCrop"].includes(one.kind)) {
        one.size = one.size.map((length, axis) => Math.min(length, wanted.shape[axis + 1]));
      }
      // At the same place in the list, a step makes the same draws.
      wanted = await apply(wanted, ...Array(at).fill({ kind: "Decode" }), one);
    }
    const found = await apply(file, ...list);
    expect(found.shape).toEqual(wanted.shape);
    expect(difference(found.data, wanted.data).most).toBeLessThan(1e-3);
  };
  await fc.assert(fc.asyncProperty(side, side, fc.constantFrom(1, 3), steps, fuses), { seed: 1, numRuns: 150 });
});

test.each([1, 6])("a JPEG in the orientation %d loses little by shrinking while it loads", async (orientation) => {
  const bytes = await waves(603, 801, 40).withMetadata({ orientation }).jpeg({ quality: 90 }).toBuffer();
  const file = await encodedImage(bytes, "large"), pixels = await decodeImage(file);
  const crop = await transformOf({ kind: "RandomResizedCrop", size: 32, scale: [0.2, 1] }, {
    kind: "RandomHorizontalFlip",
  });
  for (let seed = 0; seed < 6; seed++) {
    const gap = difference((await crop(file, seed)).data, (await crop(pixels, seed)).data);
    expect(gap.mean).toBeGreaterThan(0.01);
    expect(gap.mean).toBeLessThan(3);
  }
});

test("a random resized crop notes a box that fits its scale and ratio", async () => {
  const crop = await transformOf({ kind: "RandomResizedCrop", size: 1, scale: [0.1, 0.3], ratio: [1, 2] });
  const image = counting(1, 100, 120);
  for (let seed = 0; seed < 100; seed++) {
    const { data, ctx: { random_resized_crop: { og_h, og_w, i, j, h, w } } } = await crop(image, seed);
    expect([og_h, og_w, i >= 0 && j >= 0 && i + h <= 100 && j + w <= 120]).toEqual([100, 120, true]);
    expect(h * w / 12000).toBeWithin(0.095, 0.31);
    expect(w / h).toBeWithin(0.97, 2.06);
    expect(data[0]).toBeCloseTo((i + (h - 1) / 2) * 120 + j + (w - 1) / 2, 1);
  }
});

test("when no box fits, the crop is the largest centred one within the ratio", async () => {
  const box = async (...shape) =>
    (await apply(counting(1, ...shape), { kind: "RandomResizedCrop", size: 2, scale: [1, 1] })).ctx;
  expect((await box(6, 60)).random_resized_crop).toMatchObject({ i: 0, j: 26, h: 6, w: 8 });
  expect((await box(60, 6)).random_resized_crop).toMatchObject({ i: 26, j: 0, h: 8, w: 6 });
});

test("a padded crop reaches every shift, and fills what lies outside", async () => {
  const crop = await transformOf({ kind: "RandomCrop", size: 2, padding: 1, fill: [-1, -2] }), seen = new Set();
  for (let seed = 0; seed < 80; seed++) {
    const { data, ctx: { random_crop: { i, j } } } = await crop(counting(2, 2, 2), seed);
    const at = (channel, y, x) => [[0, 1], [2, 3]][y + i]?.[x + j] + 4 * channel;
    const wanted = [0, 1].flatMap((c) =>
      [0, 1].flatMap((y) => [0, 1].map((x) => isNaN(at(c, y, x)) ? -1 - c : at(c, y, x)))
    );
    expect([...data]).toEqual(wanted);
    seen.add(`${i} ${j}`);
  }
  expect(seen.size).toBe(9);
});

test.each(["bilinear", "bicubic"])("a %s affine map moves a dot as it notes", async (interpolation) => {
  const move = await transformOf({ kind: "RandomAffine", degrees: 90, translate: 0.1, scale: [1, 1.3], interpolation });
  const image = ndarray(new Float32Array(41 * 41), [1, 41, 41]);
  image.data[20 * 41 + 30] = 1;
  for (let seed = 0; seed < 10; seed++) {
    const { data, ctx: { random_affine: { degrees, scale, right, down } } } = await move(image, seed);
    const brightest = data.indexOf(Math.max(...data)), angle = degrees * Math.PI / 180;
    const [x, y] = [20 + right + 10 * scale * Math.cos(angle), 20 + down - 10 * scale * Math.sin(angle)];
    expect(Math.hypot(brightest % 41 - x, Math.floor(brightest / 41) - y)).toBeLessThan(0.9);
    expect(Math.min(...data)).toBe(0);
  }
});

test("bytes count as 0..255, and no transform changes its input", async () => {
  const bytes = ndarray(Uint8Array.of(0, 51, 255, 102), [1, 2, 2]);
  const pixels = await apply(bytes, { kind: "Decode" });
  await apply(pixels, { kind: "RandAugment", num_ops: 30 });
  expect([bytes.data, pixels.data]).toEqual([Uint8Array.of(0, 51, 255, 102), Float32Array.of(0, 0.2, 1, 0.4)]);
});

test.each([
  [{ kind: "CenterCrop", size: 3 }, counting(1, 2, 4), "cannot crop [3, 3] from [2, 4] pixels"],
  [{ kind: "Resize", size: 3 }, counting(2, 4), "must be [channels, height, width], found [2, 4]"],
  [{ kind: "RandAugment" }, counting(1, 2, 4), "needs values in 0..1"],
  [{ kind: "RandomCrop", size: 2, padding: 1, fill: [0, 1] }, counting(3, 2, 2), "has 2 channels, but the image has 3"],
  [{ kind: "RandomResizedCrop", size: 2, scale: [1, 0.5] }, counting(1, 2, 2), "scale: must be [least, most]"],
  [{ kind: "RandomHorizontalFlip", seed: 1 }, counting(1, 2, 2), "must know its sample's index"],
  [{ kind: "Patchify", patch_size: 3 }, counting(1, 6, 4), "must divide the image's [6, 4] pixels"],
  [{ kind: "PatchwiseShuffle" }, counting(1, 2, 2), "Put transforms.Patchify first"],
])("%j says what is wrong", async (config, value, message) => {
  await expect(apply(value, config)).rejects.toThrow(message);
});

test("the pipeline gives the batch that the transform gives sample by sample", async () => {
  const transform = [{ kind: "Resize", size: [4, 5] }, { kind: "RandomVerticalFlip", p: 1 }];
  const kinds = transform.map((step) => ({ ...step, kind: `transforms.${step.kind}` }));
  const files = await Promise.all([7, 9].map(async (size) => encodedImage(await waves(size, 8).png().toBuffer(), "a")));
  const collate = async (transform) =>
    (await build("pipelines", { kind: "transforms.Pipeline", transform }))
      .collate(files.map((x, index) => ({ x, class: index })), [Random.of(0), Random.of(1)]);
  const wanted = await Promise.all(files.map(async (file) => [...(await apply(file, ...transform)).data]));
  expect(await collate(kinds)).toEqual({
    x: ndarray(Float32Array.from(wanted.flat()), [2, 3, 4, 5]),
    class: ndarray(Int32Array.of(0, 1)),
  });
  await expect(collate([])).rejects.toMatchObject({ position: 1, message: expect.stringContaining("to one size") });
});
