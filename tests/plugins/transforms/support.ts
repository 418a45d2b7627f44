import { Buffer } from "node:buffer";
import sharp from "sharp";
import { ndarray, Random } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";

/** Builds transforms, whose kinds lack their `transforms.`, into a function of a value and a seed. */
export async function transformOf(...list) {
  const transforms = list.map(({ kind, ...fields }) => ({ kind: `transforms.${kind}`, ...fields }));
  const transform = await build("transforms", { kind: "transforms.Compose", transforms });
  return async (value, seed = 0) => {
    const reading = { ctx: {}, random: Random.of(seed) };
    return { ...await transform(value, reading), ctx: reading.ctx };
  };
}

/** An array that holds 0, 1, 2 and so on. */
export function counting(...shape) {
  return ndarray(Float32Array.from({ length: shape.reduce((a, b) => a * b) }, (_, at) => at), shape);
}

/** A sharp image of waves with some noise, which uses neither end of the range. */
export function waves(height, width, period = 5) {
  const random = Random.of(height, width);
  const bytes = Buffer.alloc(3 * height * width).map((_, at) => {
    const x = Math.floor(at / 3) % width / period, y = Math.floor(at / 3 / width) / period;
    return 120 + 50 * Math.sin(x + at % 3) + 40 * Math.cos(y * (1 + at % 3) + x / 3) + random.uniform(-15, 15);
  });
  return sharp(bytes, { raw: { height, width, channels: 3 } });
}

/** The largest and the mean difference of two images, in levels of 255. */
export function difference(found, wanted) {
  if (found.length !== wanted.length) throw new Error(`${found.length} values, not ${wanted.length}`);
  const gaps = Array.from(found, (value, at) => 255 * Math.abs(value - wanted[at]));
  return { most: gaps.reduce((a, b) => Math.max(a, b)), mean: gaps.reduce((a, b) => a + b) / gaps.length };
}
