import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { basename } from "node:path";
import { withMode } from "../../../plugins/datasets/mod.ts";
import { python, realData } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { difference, waves } from "../transforms/support.ts";
import { open } from "./support.ts";

const WRITE_IMAGES = `
import json, os, sys
import numpy as np
from PIL import Image, ImageOps
os.chdir(sys.argv[1])
os.mkdir("a")
image = Image.open("source.bin")
for extension in ("jpg", "png", "webp"):
    for orientation in range(1, 9):
        exif = Image.Exif()
        exif[0x0112] = orientation
        image.save(f"a/turn{orientation}.{extension}", exif=exif)
for name in ("L.jpg", "1.png", "L.png", "LA.png", "P.png", "RGBA.png", "RGBA.webp"):
    converted = image.convert(name.split(".")[0])
    if converted.mode.endswith("A"): converted.putalpha(image.getchannel(0))
    converted.save("a/" + name)
def pixels(name):
    upright = ImageOps.exif_transpose(Image.open("a/" + name)).convert("RGB")
    left, top = (upright.width - 9) // 2, (upright.height - 6) // 2
    parts = upright, upright.crop((left, top, left + 9, top + 6))
    return [np.asarray(part).transpose(2, 0, 1).tobytes().hex() for part in parts]
print(json.dumps({name: pixels(name) for name in os.listdir("a")}))
`;

test("files that Pillow wrote, in every mode and orientation, give its pixels, whole and cropped", async () => {
  const root = scratch({ "source.bin": await waves(21, 34).png().toBuffer() });
  const wanted = JSON.parse(python(WRITE_IMAGES, root));
  const crop = { kind: "wrappers.Transform", transform: { kind: "transforms.CenterCrop", size: [6, 9] } };
  for (const [part, wrappers] of [[], [crop]].entries()) {
    const dataset = await open("Folder", root, { wrappers });
    const gaps = (await withMode(dataset, "x").slice()).map(({ data }, index) => {
      const name = basename(dataset.describe(index));
      const levels = Float32Array.from(Buffer.from(wanted[name][part], "hex"), (byte) => byte / 255);
      return { name, ...difference(data, levels) };
    });
    expect([gaps.length, gaps.filter(({ most }) => most > 1.001)]).toEqual([31, []]);
  }
});

const SUM_MNIST = `
import gzip, sys
import numpy as np
read = lambda name, skip: np.frombuffer(gzip.open(f"{sys.argv[1]}/t10k-{name}-ubyte.gz").read()[skip:], np.uint8)
images = read("images-idx3", 16).reshape(-1, 784).astype(np.int64)
print(np.stack([images @ np.arange(784), read("labels-idx1", 8)], 1).tolist())
`;

test("the real MNIST test set is what NumPy reads", async () => {
  const root = realData("mnist");
  const samples = await withMode(await open("Mnist", root), "x class").slice();
  const checksum = ({ data }) => data.reduce((sum, value, at) => sum + Math.round(255 * value) * at, 0);
  expect(samples[0][0].shape).toEqual([1, 28, 28]);
  expect(samples.map(([x, label]) => [checksum(x), label])).toEqual(JSON.parse(python(SUM_MNIST, root)));
});
