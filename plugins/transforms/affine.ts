// Rotations, shears and shifts.
import * as v from "valibot";
import { between, define, described, type Entry, type NdArray } from "../../core/mod.ts";
import { fusing, seedField } from "./compose.ts";
import { colourField, interpolationField, perChannel, rangeField } from "./fields.ts";
import { type Planes, planesOf, rangeOf } from "./picture.ts";
import { cubic, type Filter } from "./resample/taps.ts";

/** `[a, b, c, d, e, f]`: the point (x, y) of the result shows the point (ax + by + c, dx + ey + f) of the source. */
export type Matrix = readonly [number, number, number, number, number, number];

/** How to make the pixels of a warp. */
export interface Sampling {
  readonly filter: Filter;
  /** For each channel, the value of what lies outside the source. */
  readonly fill: readonly number[];
}

/** Turns anticlockwise by `degrees` and enlarges by `scale` about the centre, then moves by `right` and `down` pixels. */
export function motion([, height, width]: readonly number[], degrees: number, scale = 1, right = 0, down = 0): Matrix {
  const cos = Math.cos(degrees * Math.PI / 180) / scale, sin = Math.sin(degrees * Math.PI / 180) / scale;
  const x = width / 2 + right, y = height / 2 + down;
  return [cos, -sin, width / 2 - cos * x + sin * y, sin, cos, height / 2 - sin * x - cos * y];
}

/** An image of the same size, seen through `matrix`. */
export function warp({ data: from, shape }: NdArray, [a, b, c, d, e, f]: Matrix, { filter, fill }: Sampling): Planes {
  const [channels, height, width] = shape, plane = height * width;
  const data = new Float32Array(from.length);
  fill.forEach((colour, channel) => data.fill(colour, channel * plane, (channel + 1) * plane));
  const taps = filter === "bilinear" ? 2 : 4;
  const [rows, columns] = [new Int32Array(taps), new Int32Array(taps)];
  const [rowWeights, columnWeights] = [new Float64Array(taps), new Float64Array(taps)];
  function locate(position: number, length: number, indices: Int32Array, weights: Float64Array): void {
    const first = Math.floor(position - 0.5) + 1 - taps / 2;
    for (let tap = 0; tap < taps; tap++) {
      const distance = Math.abs(first + tap + 0.5 - position);
      indices[tap] = Math.min(length - 1, Math.max(0, first + tap));
      // Pillow warps with a sharper cubic than it resizes with.
      weights[tap] = taps === 2 ? 1 - distance : cubic(distance, -1);
    }
  }
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const across = a * (x + 0.5) + b * (y + 0.5) + c, down = d * (x + 0.5) + e * (y + 0.5) + f;
      if (across < 0 || across >= width || down < 0 || down >= height) continue;
      locate(across, width, columns, columnWeights);
      locate(down, height, rows, rowWeights);
      for (let channel = 0; channel < channels; channel++) {
        let sum = 0;
        for (let i = 0; i < taps; i++) {
          const row = channel * plane + rows[i] * width;
          for (let j = 0; j < taps; j++) sum += rowWeights[i] * columnWeights[j] * from[row + columns[j]];
        }
        data[channel * plane + y * width + x] = sum;
      }
    }
  }
  return { data, shape };
}

/** The entry of `transforms.RandomAffine`. */
export const randomAffine: Entry<"transforms"> = define(
  described(
    "Turns, scales and shifts an image a little. Notes `random_affine`: degrees, scale, right and down in pixels.",
    v.strictObject({
      degrees: described("The largest turn, either way.", v.optional(between(0, 180), 0)),
      translate: described("The largest shift, as a share of each side.", v.optional(between(0, 1), 0)),
      scale: described("The range of the enlargement.", v.optional(rangeField(), [1, 1])),
      fill: described("The value of what comes into view; 1 is white.", v.optional(colourField(between(-Infinity)), 0)),
      interpolation: interpolationField,
      seed: seedField,
    }),
  ),
  (options) =>
    fusing(async (value, { ctx, random }) => {
      const image = await planesOf(value), [channels, height, width] = image.shape;
      const within = (most: number) => random.uniform(-most, most);
      const degrees = within(options.degrees), scale = random.uniform(options.scale[0], options.scale[1]);
      const right = within(options.translate * width), down = within(options.translate * height);
      ctx.random_affine = { degrees, scale, right, down };
      const sampling = { filter: options.interpolation, fill: perChannel(options.fill, channels) };
      const { data, shape } = warp(image, motion(image.shape, degrees, scale, right, down), sampling);
      if (sampling.filter === "bilinear") return { data, shape };
      const [least, most] = rangeOf(Float32Array.of(...rangeOf(image.data), ...sampling.fill));
      return { data: data.map((value) => Math.min(most, Math.max(least, value))), shape };
    }, options.seed),
);
