// The built-in datasets and transforms with caches and identifiers.
import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { rmSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { withMode } from "../../../plugins/datasets/mod.ts";
import { scratch } from "../../support/scratch.ts";
import { datasetFor } from "./support.ts";

async function pictures() {
  const ramp = Buffer.from(Array.from({ length: 64 * 64 * 3 }, (_, i) => Math.floor(i / 3) % 64 * 4));
  const png = await sharp(ramp, { raw: { width: 64, height: 64, channels: 3 } }).png().toBuffer();
  return scratch({ "cat/1.png": png, "dog/2.png": png });
}

test("images are cached as their files' bytes, and decoded after every read", async () => {
  const [kind, root] = ["images.Folder", await pictures()];
  const transform = { kind: "transforms.Decode" };
  const plain = await datasetFor({ kind, root, wrappers: [{ kind: "wrappers.Transform", transform }] });
  const expected = await withMode(plain, "x class").slice();
  // The pixels of one image would take 49 kB.
  const cache = { kind: "storage.SharedCache", max_bytes: "4kB", transform };
  const dataset = await datasetFor({ kind, root, wrappers: [cache] });
  expect(await withMode(dataset, "x class").slice()).toEqual(expected);
  rmSync(root, { recursive: true });
  expect(await withMode(dataset, "x class").slice()).toEqual(expected);
});

test.each([null, 1])("a cache's transforms, with the seed %p, give the bits of wrappers.Transform", async (seed) => {
  const [root, transforms] = [await pictures(), [{ kind: "transforms.RandomResizedCrop", size: 8, seed }]];
  const flip = { kind: "wrappers.Transform", transform: { kind: "transforms.RandomHorizontalFlip" } };
  async function epochs(...wrappers) {
    const dataset = await datasetFor({ kind: "images.Folder", root, wrappers });
    return Array.fromAsync([0, 1, 2], (epoch) => withMode(dataset, "x class", { epoch, returnCtx: true }).slice());
  }
  const cache = { kind: "storage.SharedCache", transform: { kind: "transforms.Compose", transforms } };
  const plain = { kind: "wrappers.Transform", transform: transforms };
  expect(await epochs(cache, flip)).toEqual(await epochs(plain, flip));
  expect(await epochs(flip, cache)).toEqual(await epochs(flip, plain));
  expect(await epochs({ kind: cache.kind }, plain)).toEqual(await epochs(plain));
});

const idx = (...shape) => Buffer.from([0, 0, 8, shape.length, ...shape.flatMap((length) => [0, 0, 0, length]), 1, 2]);

test.each([
  ["images.Folder", {}, pictures],
  ["images.Mnist", {}, () => scratch({ "train-images-idx3-ubyte": idx(2, 1, 1), "train-labels-idx1-ubyte": idx(2) })],
  ["aero.CarPressure", { split: "train" }, () => scratch({ "train.txt": "001,002" })],
])("%s takes an identifier in place of its root", async (kind, fields, makeFolder) => {
  const paths = { global_dataset_paths: { mine: await makeFolder() }, local_dataset_path: scratch() };
  const dataset = await datasetFor({ kind, identifier: "mine", ...fields }, paths);
  expect(dataset.length).toBe(2);
  expect(dataset.describe(1)).toContain(join(paths.local_dataset_path, "mine"));
  await expect(datasetFor({ kind, ...fields })).rejects.toThrow("set exactly one of root, identifier");
});
