// Normalizers for images, whose channels come first.
import * as v from "valibot";
import { constant, define, described, EddyError, type Entry, formatShape, sizeOf } from "../../core/mod.ts";
import type { NdArray, Normalizer } from "../../core/mod.ts";
import { figures, paired } from "../normalizers/mod.ts";

type Floats = NdArray<Float32Array>;

const EPSILON = 1e-6;

/** The entry of `images.Norm`. */
export const norm: Entry<"normalizers"> = define(
  described(
    "(x - mean) / std, with one figure or one for each channel of [channels, height, width].",
    v.pipe(
      v.strictObject({
        mean: figures(),
        std: figures(v.pipe(v.number(), v.finite(), v.check((std) => std !== 0, "must not be 0"))),
      }),
      paired("mean", "std"),
    ),
  ),
  ({ mean, std }) => channelwise([mean].flat(), [std].flat()),
);

/** The entry of `images.RangeNorm`. */
export const rangeNorm: Entry<"normalizers"> = define(
  described("Maps 0..1 to -1..1.", v.strictObject({})),
  () => channelwise([0.5], [0.5]),
);

function channelwise(mean: readonly number[], std: readonly number[]): Normalizer {
  const channels = mean.length;
  function affine({ data: from, shape }: Floats, axis: number, scales: readonly number[], shifts: readonly number[]) {
    if (channels > 1 && shape[axis] !== channels) {
      throw new EddyError(
        `the normalizer has figures for ${channels} channels, but the image is ${formatShape(shape)}`,
      );
    }
    const data = new Float32Array(from.length), plane = sizeOf(shape.slice(axis + 1));
    for (let start = 0, row = 0; start < data.length; start += plane, row++) {
      const scale = scales[row % channels], shift = shifts[row % channels];
      for (let i = start; i < start + plane; i++) data[i] = from[i] * scale + shift;
    }
    return { data, shape };
  }
  const [scales, shifts] = [std.map((by) => 1 / by), mean.map((by, channel) => -by / std[channel])];
  const isBatch = ({ shape }: Floats) => shape.length === 4 && shape[1] === channels;
  const operand = (list: readonly number[]) => channels === 1 ? list[0] : constant(list).reshape([channels, 1, 1]);
  return {
    normalize: (image) => affine(image, 0, scales, shifts),
    denormalize: (values) => affine(values, isBatch(values) ? 1 : 0, std, mean),
    graph: {
      normalize: (x) => x.sub(operand(mean)).div(operand(std)),
      denormalize: (y) => y.mul(operand(std)).add(operand(mean)),
    },
  };
}

/** The entry of `images.PatchwiseNorm`. */
export const patchwiseNorm: Entry<"normalizers"> = define(
  described("Gives each patch of [channels, patches, height, width] mean 0 and variance 1.", v.strictObject({})),
  () =>
    groupwise("images.PatchwiseNorm", ["channels", "patches", "height", "width"], {
      groups: ([, patches]) => patches,
      position([, patches, height, width], patch, member) {
        const area = height * width;
        return (Math.floor(member / area) * patches + patch) * area + member % area;
      },
      figures(values) {
        const { mean, variance } = momentsOf(values);
        return [mean, Math.sqrt(variance + EPSILON)];
      },
    }),
);

/** The entry of `images.ColumnwiseNorm`. */
export const columnwiseNorm: Entry<"normalizers"> = define(
  described(
    "Normalizes each column of [channels, height, width] by its own values.",
    v.strictObject({
      mode: described(
        "`moment` gives mean 0 and deviation 1, `range` gives 0..1.",
        v.optional(v.picklist(["moment", "range"]), "moment"),
      ),
    }),
  ),
  ({ mode }) =>
    groupwise("images.ColumnwiseNorm", ["channels", "height", "width"], {
      groups: ([channels, , width]) => channels * width,
      position: ([, height, width], column, row) =>
        (Math.floor(column / width) * height + row) * width + column % width,
      figures(values) {
        if (mode === "range") {
          const least = values.reduce((a, b) => Math.min(a, b), Infinity);
          return [least, values.reduce((a, b) => Math.max(a, b), -Infinity) - least || 1];
        }
        const { mean, variance } = momentsOf(values);
        return [mean, Math.sqrt(variance) + EPSILON];
      },
    }),
);

/** Splits an array into groups of equal size, each of which is normalized by figures of its own. */
interface Grouping {
  groups(shape: readonly number[]): number;
  position(shape: readonly number[], group: number, member: number): number;
  figures(values: Float32Array): [centre: number, spread: number];
}

function groupwise(kind: string, axes: readonly string[], { groups, position, figures }: Grouping): Normalizer {
  return {
    normalize({ data: from, shape }) {
      if (shape.length !== axes.length) {
        throw new EddyError(`${kind} needs [${axes.join(", ")}], found ${formatShape(shape)}`);
      }
      const data = new Float32Array(from.length), count = groups(shape);
      const values = new Float32Array(count && from.length / count);
      for (let group = 0; group < count; group++) {
        for (let i = 0; i < values.length; i++) values[i] = from[position(shape, group, i)];
        const [centre, spread] = figures(values);
        for (let i = 0; i < values.length; i++) data[position(shape, group, i)] = (values[i] - centre) / spread;
      }
      return { data, shape };
    },
    denormalize() {
      throw new EddyError(`${kind} cannot be undone, since it keeps no figures of the images that it normalized`);
    },
  };
}

/** The variance is the unbiased one, and 0 for a single value. */
function momentsOf(values: Float32Array): { mean: number; variance: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, variance: squares / Math.max(1, values.length - 1) };
}
