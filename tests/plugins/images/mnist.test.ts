import { expect, test } from "bun:test";
import { gzipSync } from "node:zlib";
import { ndarray } from "../../../core/mod.ts";
import { withMode } from "../../../plugins/datasets/mod.ts";
import { scratch } from "../../support/scratch.ts";
import { idx, open } from "./support.ts";

const images = idx([2, 1, 2], [0, 255, 51, 102]), labels = idx([2], [7, 3]);

test.each([
  ["train-images-idx3-ubyte", "train-labels-idx1-ubyte", false],
  ["t10k-images-idx3-ubyte.gz", "t10k-labels-idx1-ubyte.gz", true],
  ["train-images-idx3-ubyte.gz", "train-labels-idx1-ubyte.gz", false],
  ["TRAIN-IMAGES.IDX3-UBYTE", "train-labels.idx1-ubyte", false],
  ["MNIST/raw/t10k-images-idx3-ubyte", "MNIST/raw/t10k-labels-idx1-ubyte", true],
  ["train-images-idx3-ubyte/train-images-idx3-ubyte", "train-labels-idx1-ubyte/train-labels-idx1-ubyte", false],
])("%s and %s are read (gzipped: %p)", async (imageFile, labelFile, zipped) => {
  const pack = zipped ? gzipSync : (bytes) => bytes;
  const dataset = await open("Mnist", scratch({ [imageFile]: pack(images), [labelFile]: pack(labels) }));
  expect(await withMode(dataset, "x class").slice()).toEqual([
    [ndarray(Float32Array.of(0, 1), [1, 1, 2]), 7],
    [ndarray(Float32Array.of(0.2, 0.4), [1, 1, 2]), 3],
  ]);
  expect(dataset.metadata.num_classes).toBe(10);
});

const [IMAGES, LABELS] = ["train-images-idx3-ubyte", "train-labels-idx1-ubyte"];

test.each([
  [{ [IMAGES]: images.subarray(0, 18) }, {}, `${IMAGES}: the shape [2, 1, 2] needs 4 bytes, found 2`],
  [{ [IMAGES]: gzipSync(images).subarray(0, 20) }, {}, `${IMAGES}: the gzip data is damaged`],
  [{ [LABELS]: "<html>Forbidden</html>" }, {}, `${LABELS}: this is not an IDX file`],
  [{ [LABELS]: idx([1], [0]) }, {}, "has 2 images, but"],
  [{ "t10k-images-idx3-ubyte": images }, {}, "split: is required"],
  [{}, { split: "test" }, "has no t10k-images-idx3-ubyte or t10k-images-idx3-ubyte.gz. It has only the split train."],
].map(([files, fields, message]) => [message, files, fields]))(
  "a bad folder is refused: %s",
  async (message, files, fields) => {
    await expect(open("Mnist", scratch({ [IMAGES]: images, [LABELS]: labels, ...files }), fields)).rejects.toThrow(
      message,
    );
  },
);
