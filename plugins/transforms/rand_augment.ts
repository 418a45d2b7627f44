import * as v from "valibot";
import {
  between,
  define,
  described,
  EddyError,
  type Entry,
  formatShape,
  integer,
  type Random,
} from "../../core/mod.ts";
import { type Matrix, motion, type Sampling, warp } from "./affine.ts";
import { autoContrast, brightness, type Bytes, color, contrast, equalize, mapLevels, sharpness } from "./colours.ts";
import { fusing, seedField } from "./compose.ts";
import { colourField, perChannel } from "./fields.ts";
import { type Planes, planesOf, rangeOf } from "./picture.ts";

interface Operation {
  /** Its argument, for a magnitude in 0..1 and a random sign. */
  value?(magnitude: number, sign: number): number;
  apply(image: Bytes, value: number, sampling: Sampling): Bytes;
}

const enhancing = (apply: Operation["apply"]): Operation => ({ value: (m, sign) => 1 + 0.9 * m * sign, apply });

const warping = (most: number, matrixOf: (value: number, shape: readonly number[]) => Matrix): Operation => ({
  value: (m, sign) => most * m * sign,
  apply: (image, value, sampling) => toBytes(warp(image, matrixOf(value, image.shape), sampling), 1),
});

const OPERATIONS = Object.entries<Operation>({
  auto_contrast: { apply: autoContrast },
  equalize: { apply: equalize },
  invert: { apply: (image) => mapLevels(image, (level) => 255 - level) },
  rotate: warping(30, (degrees, shape) => motion(shape, degrees)),
  posterize: {
    value: (m) => 4 - Math.floor(4 * m),
    apply: (image, bits) => mapLevels(image, (level) => level & (0xff00 >> bits)),
  },
  solarize: {
    value: (m) => 256 - Math.floor(256 * m),
    apply: (image, threshold) => mapLevels(image, (level) => level < threshold ? level : 255 - level),
  },
  solarize_add: {
    value: (m) => Math.floor(110 * m),
    apply: (image, amount) => mapLevels(image, (level) => level < 128 ? level + amount : level),
  },
  color: enhancing(color),
  contrast: enhancing(contrast),
  brightness: enhancing(brightness),
  sharpness: enhancing(sharpness),
  shear_x: warping(0.3, (slope) => [1, slope, 0, 0, 1, 0]),
  shear_y: warping(0.3, (slope) => [1, 0, 0, slope, 1, 0]),
  translate_x: warping(0.45, (share, [, , width]) => [1, 0, share * width, 0, 1, 0]),
  translate_y: warping(0.45, (share, [, height]) => [1, 0, 0, 0, 1, share * height]),
});

const schema = v.pipe(
  v.strictObject({
    num_ops: described("How many operations are drawn, with replacement.", v.optional(integer(0), 2)),
    magnitude: v.optional(between(0, 10), 9),
    magnitude_std: described(
      "Each operation's magnitude is normal with this deviation. With `.inf` it is uniform up to `magnitude`.",
      v.optional(v.pipe(v.number(), v.minValue(0)), 0),
    ),
    magnitude_min: v.optional(between(0, 10), 0),
    magnitude_max: v.optional(between(0, 10), 10),
    apply_op_p: described("The chance that a drawn operation is applied.", v.optional(between(0, 1), 0.5)),
    fill_color: described("What comes into view, in 0..255.", v.optional(colourField(between(0, 255)), 128)),
    interpolation: v.optional(v.picklist(["bilinear", "bicubic", "random"]), "bilinear"),
    seed: seedField,
  }),
  v.forward(
    v.check(({ magnitude_min, magnitude_max }) => magnitude_min <= magnitude_max, "must not exceed magnitude_max"),
    ["magnitude_min"],
  ),
);

/** The entry of `transforms.RandAugment`. */
export const randAugment: Entry<"transforms"> = define(
  described("Random changes of colour and shape, out of 15. Notes `rand_augment`: each `op` and its `value`.", schema),
  (options) =>
    fusing(async (input, { ctx, random }) => {
      const planes = await planesOf(input);
      checkImage(planes);
      const fill = perChannel(options.fill_color, planes.shape[0]);
      const applied = ctx.rand_augment = [] as { op: string; value?: number }[];
      let image = toBytes(planes, 255);
      for (let drawn = 0; drawn < options.num_ops; drawn++) {
        const [op, operation] = OPERATIONS[random.integer(OPERATIONS.length)];
        if (random.uniform() >= options.apply_op_p) continue;
        const value = operation.value?.(drawMagnitude(options, random) / 10, random.integer(2) * 2 - 1);
        const { interpolation } = options;
        const filter = interpolation !== "random" ? interpolation : random.integer(2) === 0 ? "bilinear" : "bicubic";
        image = operation.apply(image, value ?? 0, { filter, fill });
        applied.push({ op, value });
      }
      return planesOf(image);
    }, options.seed),
);

function drawMagnitude(options: v.InferOutput<typeof schema>, random: Random): number {
  const { magnitude, magnitude_std: std, magnitude_min: least, magnitude_max: most } = options;
  const drawn = std === Infinity ? random.uniform(least, magnitude) : random.normal(magnitude, std);
  return Math.min(most, Math.max(least, drawn));
}

/** Resampling may leave 0..1 by a rounding error. */
const TOLERANCE = 1e-3;

function checkImage({ data, shape }: Planes): void {
  if (shape[0] !== 1 && shape[0] !== 3) {
    throw new EddyError(`RandAugment needs an image of 1 or 3 channels, found ${formatShape(shape)}`);
  }
  const [least, most] = rangeOf(data);
  if (least < -TOLERANCE || most > 1 + TOLERANCE) {
    throw new EddyError("RandAugment needs values in 0..1. Normalize after it, with transforms.Normalize.");
  }
}

function toBytes({ data: from, shape }: Planes, scale: number): Bytes {
  const data = new Uint8ClampedArray(from.length);
  for (let i = 0; i < from.length; i++) data[i] = from[i] * scale;
  return { data: new Uint8Array(data.buffer), shape };
}
