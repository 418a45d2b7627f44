// Crops, resizing and flips.
import * as v from "valibot";
import { between, define, described, EddyError, type Entry, integer, type Random } from "../../core/mod.ts";
import { fusing, seedField } from "./compose.ts";
import { colourField, interpolationField, perChannel, rangeField, sidesOf, sizeField } from "./fields.ts";
import { type Box, Picture, type Planes } from "./picture.ts";

const TRIES = 10;

/** The entry of `transforms.RandomResizedCrop`. */
export const randomResizedCrop: Entry<"transforms"> = define(
  described(
    "Scales a box of random area and shape to one size. Notes `random_resized_crop`: og_h, og_w, i, j, h, w.",
    v.strictObject({
      size: sizeField(),
      scale: described("The range of the box's share of the area.", v.optional(rangeField(), [0.08, 1])),
      ratio: described("The range of its width over its height.", v.optional(rangeField(), [3 / 4, 4 / 3])),
      interpolation: interpolationField,
      seed: seedField,
    }),
  ),
  ({ size, scale, ratio, interpolation, seed }) =>
    fusing((value, { ctx, random }) => {
      const picture = Picture.of(value);
      const box = drawBox(picture, scale, ratio, random);
      ctx.random_resized_crop = { og_h: picture.height, og_w: picture.width, ...box };
      return picture.crop(box).resize(...sidesOf(size), interpolation);
    }, seed),
);

function drawBox(picture: Picture, scale: number[], [narrowest, widest]: number[], random: Random): Box {
  const { height, width } = picture;
  for (let attempt = 0; attempt < TRIES; attempt++) {
    const area = height * width * random.uniform(scale[0], scale[1]);
    const ratio = Math.exp(random.uniform(Math.log(narrowest), Math.log(widest)));
    const h = Math.round(Math.sqrt(area / ratio)), w = Math.round(Math.sqrt(area * ratio));
    if (h > 0 && w > 0 && h <= height && w <= width) {
      return { i: random.integer(height - h + 1), j: random.integer(width - w + 1), h, w };
    }
  }
  const capped = (side: number, most: number) => Math.max(1, Math.min(most, Math.round(side)));
  return centred(picture, capped(width / narrowest, height), capped(height * widest, width));
}

function centred({ height, width }: Picture, h: number, w: number): Box {
  return { i: Math.floor((height - h) / 2), j: Math.floor((width - w) / 2), h, w };
}

function checkFits(h: number, w: number, height: number, width: number): void {
  if (h <= height && w <= width) return;
  throw new EddyError(`cannot crop [${h}, ${w}] from [${height}, ${width}] pixels. Put transforms.Resize first.`);
}

/** The entry of `transforms.CenterCrop`. */
export const centerCrop: Entry<"transforms"> = define(
  described("Cuts out the middle.", v.strictObject({ size: sizeField() })),
  ({ size }) =>
    fusing((value) => {
      const picture = Picture.of(value), [h, w] = sidesOf(size);
      checkFits(h, w, picture.height, picture.width);
      return picture.crop(centred(picture, h, w));
    }),
);

/** The entry of `transforms.RandomCrop`. */
export const randomCrop: Entry<"transforms"> = define(
  described(
    "Cuts out a box at a random place. Notes `random_crop`: i, j, h, w, where i and j are negative in the padding.",
    v.strictObject({
      size: sizeField(),
      padding: described("Pixels added on each side first.", v.optional(integer(0), 0)),
      fill: described("The value of the padding; 1 is white.", v.optional(colourField(between(-Infinity)), 0)),
      seed: seedField,
    }),
  ),
  ({ size, padding, fill, seed }) =>
    fusing(async (value, { ctx, random }) => {
      const picture = Picture.of(value), [h, w] = sidesOf(size);
      const height = picture.height + 2 * padding, width = picture.width + 2 * padding;
      checkFits(h, w, height, width);
      const box = { i: random.integer(height - h + 1) - padding, j: random.integer(width - w + 1) - padding, h, w };
      ctx.random_crop = box;
      return padding === 0 ? picture.crop(box) : cropPadded(await picture.render(), box, fill);
    }, seed),
);

function cropPadded({ data: from, shape }: Planes, { i, j, h, w }: Box, fill: number | number[]): Planes {
  const [channels, height, width] = shape;
  const data = new Float32Array(channels * h * w);
  const left = Math.max(0, -j), right = Math.min(w, width - j);
  perChannel(fill, channels).forEach((colour, channel) => {
    data.fill(colour, channel * h * w, (channel + 1) * h * w);
    for (let y = Math.max(0, -i); y < Math.min(h, height - i); y++) {
      const source = (channel * height + i + y) * width + j, target = (channel * h + y) * w;
      for (let x = left; x < right; x++) data[target + x] = from[source + x];
    }
  });
  return { data, shape: [channels, h, w] };
}

/** The entry of `transforms.Resize`. */
export const resize: Entry<"transforms"> = define(
  described(
    "Scales an image, with antialiasing.",
    v.strictObject({
      size: sizeField("The shorter side, which keeps the proportions, or [height, width]."),
      interpolation: interpolationField,
    }),
  ),
  ({ size, interpolation }) =>
    fusing((value) => {
      const picture = Picture.of(value), { height, width } = picture;
      if (typeof size !== "number") return picture.resize(...sidesOf(size), interpolation);
      const scaled = (side: number) => Math.floor(size * side / Math.min(height, width));
      return picture.resize(scaled(height), scaled(width), interpolation);
    }),
);

/** The entry of `transforms.RandomHorizontalFlip` or `transforms.RandomVerticalFlip`. */
export function randomFlip(direction: "horizontal" | "vertical"): Entry<"transforms"> {
  const note = `random_${direction}_flip`;
  return define(
    described(
      `Mirrors an image ${direction}ly with chance \`p\`. Notes \`${note}\`: whether it did.`,
      v.strictObject({ p: v.optional(between(0, 1), 0.5), seed: seedField }),
    ),
    ({ p, seed }) =>
      fusing((value, { ctx, random }) => {
        const flipped = ctx[note] = random.uniform() < p;
        return flipped ? Picture.of(value).flip(direction) : Picture.of(value);
      }, seed),
  );
}
