import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { encodedImage } from "../../../plugins/images/mod.ts";
import { python } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { difference, transformOf, waves } from "./support.ts";

const PILLOW = `
import json, sys
import numpy as np
from PIL import Image, ImageEnhance, ImageOps

def apply(image, op, value=None, interpolation="bilinear"):
    resample = Image.Resampling[interpolation.upper()]
    warp = dict(resample=resample, fillcolor=(90,) * len(image.mode))
    affine = lambda *matrix: image.transform(image.size, Image.AFFINE, matrix, **warp)
    def resized_crop():
        i, j, h, w = (value[key] for key in "ijhw")
        return image.crop((j, i, j + w, i + h)).resize(value["size"][::-1], resample)
    if op in ("color", "contrast", "brightness", "sharpness"):
        return getattr(ImageEnhance, op.title())(image).enhance(value)
    return dict(
        resized_crop=resized_crop,
        auto_contrast=lambda: ImageOps.autocontrast(image),
        equalize=lambda: ImageOps.equalize(image),
        invert=lambda: ImageOps.invert(image),
        rotate=lambda: image.rotate(value, **warp),
        posterize=lambda: ImageOps.posterize(image, value),
        solarize=lambda: ImageOps.solarize(image, value),
        solarize_add=lambda: image.point(lambda level: min(255, level + value) if level < 128 else level),
        shear_x=lambda: affine(1, value, 0, 0, 1, 0),
        shear_y=lambda: affine(1, 0, 0, value, 1, 0),
        translate_x=lambda: affine(1, 0, value * image.width, 0, 1, 0),
        translate_y=lambda: affine(1, 0, 0, 0, 1, value * image.height),
    )[op]()

image = Image.open(sys.argv[1])
for job in json.loads(sys.argv[2]):
    print(np.atleast_3d(np.asarray(apply(image, **job))).transpose(2, 0, 1).tobytes().hex())
`;

/** How far each case's `data` is from what Pillow makes of `bytes` for its `job`. */
function againstPillow(bytes, cases) {
  const jobs = JSON.stringify(cases.map(({ job }) => job));
  const lines = python(PILLOW, join(scratch({ image: bytes }), "image"), jobs).trim().split(/\r?\n/);
  const levels = (line) => Float32Array.from(Buffer.from(line, "hex"), (byte) => byte / 255);
  return cases.map(({ job, data }, at) => ({ ...job, ...difference(data, levels(lines[at])) }));
}

test.each([3, 1])("each RandAugment operation on %d channels gives Pillow's pixels", async (channels) => {
  const bytes = await waves(45, 60).toColourspace(channels === 1 ? "b-w" : "srgb").png().toBuffer();
  const image = await encodedImage(bytes, "waves", channels), cases = [];
  for (const interpolation of ["bilinear", "bicubic"]) {
    const fields = { num_ops: 1, apply_op_p: 1, magnitude: 6, magnitude_std: 4, fill_color: 90, interpolation };
    const augment = await transformOf({ kind: "RandAugment", ...fields });
    for (let seed = 0; seed < 120; seed++) {
      const { data, ctx } = await augment(image, seed);
      cases.push({ data, job: { ...ctx.rand_augment[0], interpolation } });
    }
  }
  const results = againstPillow(bytes, cases);
  expect(new Set(results.map(({ op }) => op)).size).toBe(15);
  // Where a warp rounds, Pillow cuts the fraction off.
  expect(results.filter(({ op, most }) => most > (/rotate|shear|translate/.test(op) ? 1.001 : 0))).toEqual([]);
});

test("random resized crops of a JPEG are Pillow's, but for its rounding to bytes after each axis", async () => {
  const bytes = await waves(150, 200).jpeg().toBuffer();
  const image = await encodedImage(bytes, "waves"), cases = [];
  for (const interpolation of ["bilinear", "bicubic"]) {
    for (const size of [[40, 33], [96, 160]]) {
      const crop = await transformOf({ kind: "RandomResizedCrop", size, interpolation });
      for (let seed = 0; seed < 8; seed++) {
        const { data, ctx } = await crop(image, seed);
        cases.push({ data, job: { op: "resized_crop", value: { ...ctx.random_resized_crop, size }, interpolation } });
      }
    }
  }
  expect(againstPillow(bytes, cases).filter(({ most }) => most > 1.2)).toEqual([]);
});
