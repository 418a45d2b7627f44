// Images as patches: `[channels, patches, height, width]`.
import * as v from "valibot";
import { define, described, EddyError, type Entry, formatShape, type NdArray, sameShape } from "../../core/mod.ts";
import { toFloats } from "../datasets/mod.ts";
import { branch, createTransform, fusing, seedField, transformField } from "./compose.ts";
import { sidesOf, sizeField } from "./fields.ts";
import { planesOf, rendered } from "./picture.ts";

type Patches = NdArray<Float32Array>;

async function patchesOf(value: unknown): Promise<Patches> {
  const patches = toFloats(await rendered(value), "the patches");
  if (patches.shape.length === 4) return patches;
  throw new EddyError(
    `expected [channels, patches, height, width], found ${formatShape(patches.shape)}. Put transforms.Patchify first.`,
  );
}

/** Patches of `shape`, each of whose values comes from the position in `from` that `source` gives. */
function gather(
  from: Float32Array,
  shape: readonly number[],
  source: (channel: number, patch: number, y: number, x: number) => number,
): Patches {
  const [channels, count, height, width] = shape;
  const data = new Float32Array(channels * count * height * width);
  for (let channel = 0, at = 0; channel < channels; channel++) {
    for (let patch = 0; patch < count; patch++) {
      for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) data[at++] = from[source(channel, patch, y, x)];
    }
  }
  return { data, shape };
}

/** The entry of `transforms.Patchify`. */
export const patchify: Entry<"transforms"> = define(
  described(
    "Cuts an image into [channels, patches, height, width], row by row. Notes `patchify_lh` and `patchify_lw`.",
    v.strictObject({ patch_size: sizeField() }),
  ),
  ({ patch_size }) =>
    fusing(async (value, { ctx }) => {
      const { data, shape: [channels, height, width] } = await planesOf(value), [h, w] = sidesOf(patch_size);
      if (height % h !== 0 || width % w !== 0) {
        throw new EddyError(`the patch_size [${h}, ${w}] must divide the image's [${height}, ${width}] pixels`);
      }
      const down = ctx.patchify_lh = height / h, across = ctx.patchify_lw = width / w;
      return gather(
        data,
        [channels, down * across, h, w],
        (channel, patch, y, x) =>
          (channel * height + Math.floor(patch / across) * h + y) * width + patch % across * w + x,
      );
    }),
);

/** The entry of `transforms.Unpatchify`. */
export const unpatchify: Entry<"transforms"> = define(
  described("Joins patches into an image again, by the notes of `transforms.Patchify`.", v.strictObject({})),
  () =>
    fusing(async (value, { ctx }) => {
      const { data: from, shape: [channels, count, h, w] } = await patchesOf(value);
      const down = Number(ctx.patchify_lh), across = Number(ctx.patchify_lw);
      if (down * across !== count) throw new EddyError(`no transforms.Patchify has noted a grid of ${count} patches`);
      const { data } = gather(
        from,
        [channels, down, h, across * w],
        (channel, row, y, x) => ((channel * count + row * across + Math.floor(x / w)) * h + y) * w + x % w,
      );
      return { data, shape: [channels, down * h, across * w] };
    }),
);

/** The entry of `transforms.PatchwiseShuffle`. */
export const patchwiseShuffle: Entry<"transforms"> = define(
  described("Shuffles patches. Notes `permutation`: where each came from.", v.strictObject({ seed: seedField })),
  ({ seed }) =>
    fusing(async (value, { ctx, random }) => {
      const { data, shape } = await patchesOf(value), [, count, h, w] = shape;
      const order = ctx.permutation = [...random.permutation(count)];
      return gather(data, shape, (channel, patch, y, x) => ((channel * count + order[patch]) * h + y) * w + x);
    }, seed),
);

/** The entry of `transforms.PatchwiseRandomRotation`. */
export const patchwiseRandomRotation: Entry<"transforms"> = define(
  described(
    "Turns each square patch by 0, 90, 180 or 270 degrees anticlockwise. Notes them in `patchwise_random_rotation`.",
    v.strictObject({ seed: seedField }),
  ),
  ({ seed }) =>
    fusing(async (value, { ctx, random }) => {
      const { data, shape } = await patchesOf(value), [, count, side, width] = shape;
      if (side !== width) throw new EddyError(`only square patches can be turned, found [${side}, ${width}]`);
      const turns = Array.from({ length: count }, () => random.integer(4));
      ctx.patchwise_random_rotation = turns.map((quarters) => 90 * quarters);
      // For each number of quarter turns: where the first pixel comes from, and the steps for y and x.
      const walks = [[0, side, 1], [side - 1, -1, side], [side * side - 1, -side, -1], [side * (side - 1), 1, -side]];
      return gather(data, shape, (channel, patch, y, x) => {
        const walk = walks[turns[patch]];
        return (channel * count + patch) * side * side + walk[0] + y * walk[1] + x * walk[2];
      });
    }, seed),
);

/** The entry of `transforms.Patchwise`. */
export const patchwise: Entry<"transforms"> = define(
  described(
    "Runs a transform on each patch, with draws of its own. Notes `patchwise`: each patch's notes.",
    v.strictObject({ transform: transformField(), seed: seedField }),
  ),
  async (options) => {
    const transform = await createTransform(options.transform);
    return fusing(async (value, reading) => {
      const { data: from, shape: [channels, count, h, w] } = await patchesOf(value);
      const notes = reading.ctx.patchwise = Array.from({ length: count }, () => ({}));
      let result: Patches | undefined;
      for (const [patch, ctx] of notes.entries()) {
        const own = gather(
          from,
          [channels, 1, h, w],
          (channel, _, y, x) => ((channel * count + patch) * h + y) * w + x,
        );
        const image = { data: own.data, shape: [channels, h, w] };
        const { data, shape } = await planesOf(await transform(image, { ...branch(reading, patch), ctx }));
        const whole = shape.toSpliced(1, 0, count), area = shape[1] * shape[2];
        result ??= { data: new Float32Array(count * data.length), shape: whole };
        if (!sameShape(result.shape, whole)) throw new EddyError("the transform gave patches of different sizes");
        for (let channel = 0; channel < shape[0]; channel++) {
          result.data.set(data.subarray(channel * area, (channel + 1) * area), (channel * count + patch) * area);
        }
      }
      return result;
    }, options.seed);
  },
);
