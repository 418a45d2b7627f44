import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { execFile } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { ndarray } from "../../../core/mod.ts";
import { withMode } from "../../../plugins/datasets/mod.ts";
import { build } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { waves } from "../transforms/support.ts";
import { open, solid } from "./support.ts";

const png = await solid([255, 51, 0]).png().toBuffer();
const jpeg = await waves(64, 64).jpeg().toBuffer();
const SHRINK = { kind: "wrappers.Transform", transform: { kind: "transforms.Resize", size: 1 } };
const pathsIn = (dataset, root) =>
  Array.from({ length: dataset.length }, (_, at) => relative(root, dataset.describe(at)).replaceAll("\\", "/"));
const firstOf = async (files, fields) => withMode(await open("Folder", scratch(files), fields), "x").get(0);

test("images are listed by character code, without the clutter of other systems", async () => {
  const images = [
    "Zebra/1.PNG",
    "cat/10.Jpg",
    "cat/2.png",
    "cat/deep/er/x.webp",
    "cat/f.png",
    "cat/e\u0301.png",
    "dog/a b.JPEG",
  ];
  const clutter = [".DS_Store", "cat/.DS_Store", "cat/._2.png", "__MACOSX/cat/._2.png", "cat/Thumbs.db", ".git/a.png"];
  const root = scratch(Object.fromEntries([...clutter, ...images.toReversed()].map((name) => [name, png])));
  const dataset = await open("Folder", root);
  expect(pathsIn(dataset, root)).toEqual(images);
  expect(await withMode(dataset, "class").slice()).toEqual([0, 1, 1, 1, 1, 1, 2]);
  expect([dataset.metadata, dataset.lines]).toEqual([{ class_names: ["Zebra", "cat", "dog"], num_classes: 3 }, []]);
});

test("links are followed, but not in circles", async () => {
  const root = scratch({ "a/1.png": png });
  symlinkSync(scratch({ "2.png": png }), join(root, "b"), "junction");
  symlinkSync(root, join(root, "a/up"), "junction");
  expect(pathsIn(await open("Folder", root), root)).toEqual(["a/1.png", "b/2.png"]);
});

test("stated class names keep the labels of a split that lacks a class", async () => {
  const root = scratch({ "val/dog/1.png": png });
  const dataset = await open("Folder", root, { split: "val", class_names: ["cat", "dog"] });
  expect(await withMode(dataset, "class").slice()).toEqual([1]);
  await expect(open("Folder", root, { split: "val", class_names: ["dgo"] })).rejects.toThrow('lacks the folder "dog"');
});

test("a layout that is probably a slip gets a warning or an error", async () => {
  const { lines } = await open("Folder", scratch({ "train/a/1.png": png, "val/1.bmp": "", "loose.png": png }));
  expect(lines.join("\n")).toMatch(/val has no images.*\n.*left out 2 of the images.*\n.*choose one with `split`/);
  await expect(open("Folder", scratch({ "1.png": png }))).rejects.toThrow("has no JPEG, PNG or WebP files in class");
  await expect(open("Folder", join(scratch(), "gone"))).rejects.toThrow(/^root: .*gone: cannot list: no such file/);
});

const [ORANGE, GREY] = [[204, 102, 51], [102, 102, 102]];
test.each([
  ["a progressive JPEG", solid(ORANGE).jpeg({ progressive: true }), ORANGE, 3],
  ["a grey JPEG", solid(GREY).toColourspace("b-w").jpeg(), GREY, 1],
  // The way through a print profile and back moves a colour.
  ["a CMYK JPEG", solid(ORANGE).toColourspace("cmyk").jpeg(), ORANGE, 20],
  ["a PNG with alpha", solid([...ORANGE, 0.5]).png(), ORANGE, 0],
  ["a grey PNG with alpha", solid([...GREY, 0.5]).toColourspace("b-w").png(), GREY, 0],
  ["a PNG with a palette", solid(ORANGE).png({ palette: true }), ORANGE, 0],
  ["a 16-bit PNG", solid(ORANGE).toColourspace("rgb16").png(), ORANGE, 0],
  ["a grey 16-bit PNG", solid(GREY).toColourspace("grey16").png(), GREY, 0],
  ["a WebP with alpha", solid([...ORANGE, 0.5]).webp({ lossless: true }), ORANGE, 0],
])("%s gives its colour, whatever its extension", async (_, image, colour, tolerance) => {
  const files = { "a/1.jpg": await image.toBuffer() };
  const [whole, shrunk] = [await firstOf(files), await firstOf(files, { wrappers: [SHRINK] })];
  const grey = await firstOf(files, { channels: 1 });
  expect([whole.shape, shrunk.shape, grey.shape, grey.data.length]).toEqual([[3, 8, 8], [3, 1, 1], [1, 8, 8], 64]);
  colour.forEach((level, channel) => {
    for (
      const found of [whole.data[64 * channel + 9], shrunk.data[channel], ...colour === GREY ? [grey.data[9]] : []]
    ) {
      expect(Math.abs(255 * found - level)).toBeLessThan(tolerance + 0.01);
    }
  });
});

test("EXIF's orientation turns an image upright", async () => {
  const bytes = await waves(4, 6).withMetadata({ orientation: 6 }).jpeg().toBuffer();
  const turned = await firstOf({ "a/1.jpg": bytes });
  const stored = await firstOf({ "a/1.jpg": await waves(4, 6).jpeg().toBuffer() });
  expect(turned.shape).toEqual([3, 6, 4]);
  expect([...turned.data.subarray(0, 4)]).toEqual([18, 12, 6, 0].map((at) => stored.data[at]));
});

const frame = jpeg.indexOf(Buffer.from([0xff, 0xc0]));

test("stray bytes between a JPEG's segments do no harm", async () => {
  const padded = Buffer.concat([jpeg.subarray(0, frame), Buffer.from([1, 2]), jpeg.subarray(frame)]);
  expect(await firstOf({ "a/1.jpg": padded })).toEqual(await firstOf({ "a/1.jpg": jpeg }));
});

test.each([
  ["empty", "", "the file is empty"],
  ["a web page", "<html>404</html>", "this is not a JPEG, PNG or WebP image"],
  ["cut off in its header", jpeg.subarray(0, 30), "the image is damaged"],
  ["cut off in its pixels", jpeg.subarray(0, jpeg.length / 2), "the image is damaged"],
  ["a PNG that is cut off", png.subarray(0, png.length - 25), "the image is damaged"],
  ["too large", Buffer.from(jpeg).fill(0x30, frame + 5, frame + 9), "12336 × 12336 is more than 100 million pixels"],
])("a file that is %s is named", async (_, bytes, message) => {
  for (const wrappers of [[], [SHRINK]]) {
    await expect(firstOf({ "a/bad.jpg": bytes }, { wrappers })).rejects.toThrow(`a/bad.jpg: ${message}`);
  }
});

test("x is pixels unless it is asked for as the file's bytes, which can be cloned", async () => {
  expect((await firstOf({ "a/1.png": png })).data).toBeInstanceOf(Float32Array);
  const image = structuredClone(await firstOf({ "a/1.png": png }, { encoded: true }));
  expect(image).toEqual({ encoded: new Uint8Array(png), format: "png", name: "a/1.png", shape: [3, 8, 8] });
});

test("normalizing before the transforms works as after them, with a warning", async () => {
  const normalizer = { kind: "images.Norm", mean: [0.5, 0.1, 0], std: [0.5, 0.1, 2] },
    root = scratch({ "a/1.png": png });
  const transform = [SHRINK.transform, { kind: "transforms.Normalize", normalizer }];
  const before = await open("Folder", root, { normalizers: { x: normalizer }, wrappers: [SHRINK] });
  const after = await open("Folder", root, { wrappers: [{ ...SHRINK, transform }] });
  for (const dataset of [before, after]) {
    expect([...(await withMode(dataset, "x").get(0)).data]).toEqual([1, 1, 0].map((value) => expect.closeTo(value, 5)));
  }
  expect([before.lines, after.lines]).toEqual([[expect.stringContaining("transforms.Normalize")], []]);
});

test("images.Norm is undone on a batch by its second axis", async () => {
  const norm = await build("normalizers", { kind: "images.Norm", mean: [10, 20], std: [1, 2] });
  expect([...norm.denormalize(ndarray(Float32Array.of(1, 1, 2, 2), [2, 2, 1, 1])).data]).toEqual([11, 22, 12, 24]);
});

test("0, 1 and 4 workers under Deno and Bun give the same batches, and each epoch others", async () => {
  const files = {};
  for (let at = 0; at < 8; at++) {
    files[`${at % 3}/${at}.jpg`] = await waves(30 + at, 50 - at).toFormat(["jpeg", "png", "webp"][at % 3]).toBuffer();
  }
  const cwd = fileURLToPath(new URL("../../..", import.meta.url)), root = scratch(files);
  const run = async (command, ...flags) => {
    const { stdout, stderr } = await promisify(execFile)(command, [...flags, "tests/plugins/images/epochs.ts", root], {
      cwd,
    });
    expect(stderr).toBe("");
    return JSON.parse(stdout);
  };
  const runs = [await run(process.env.EDDY_DENO, "run", "-A", "--quiet", "--no-lock"), await run(process.execPath)];
  for (const [alone, ...others] of runs) {
    expect(others).toEqual([alone, alone]);
    expect(new Set(alone.map(({ digest }) => digest)).size).toBe(4);
    expect(alone[0].arrays).toEqual({ x: "Float32Array 4,3,16,16", class: "Float32Array 4,3", index: "Int32Array 4" });
  }
});
