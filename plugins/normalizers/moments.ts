import * as v from "valibot";
import { define, described, type Entry, type Normalizer, positive } from "../../core/mod.ts";
import { affine, type Figures, listOf, signedLog } from "./affine.ts";
import { figures, fit, moments, paired } from "./figures.ts";

const LEAST_STD = 1e-6;

const logscale = described("First maps x to sign(x) · ln(1 + |x|).", v.optional(v.boolean(), false));

/** The normalizer (x - mean) / std. */
export function standardizer(mean: Figures, std: Figures, logscale: boolean): Normalizer {
  return affine(listOf(mean).map((x) => -x), listOf(std).map((x) => 1 / x), logscale);
}

/** The entry of `normalizers.MeanStd`. */
export const meanStd: Entry<"normalizers"> = define(
  described(
    "(x - mean) / std. Without figures, it computes them for each channel from the training set.",
    v.pipe(
      v.strictObject({ mean: v.optional(figures()), std: v.optional(figures(positive())), logscale }),
      paired("mean", "std"),
    ),
  ),
  async (options, context) => {
    const map = options.logscale ? signedLog : undefined;
    const fitted = options.mean === undefined ? await fit(context, "mean and std", (x) => moments(x, map)) : undefined;
    const { mean, std } = fitted ?? options;
    return { ...standardizer(mean!, listOf(std!).map((x) => Math.max(x, LEAST_STD)), options.logscale), fitted };
  },
);

/** The entry of `normalizers.ShiftAndScale`. */
export const shiftAndScale: Entry<"normalizers"> = define(
  described(
    "(x + shift) · scale. Without figures, it takes those that give the training set mean 0 and deviation 1.",
    v.pipe(
      v.strictObject({ shift: v.optional(figures()), scale: v.optional(figures(positive())), logscale }),
      paired("shift", "scale"),
    ),
  ),
  async ({ shift, scale, logscale }, context) => {
    if (shift !== undefined) return affine(listOf(shift), listOf(scale!), logscale);
    const { mean, std } = await fit(context, "shift and scale", (x) => moments(x, logscale ? signedLog : undefined));
    const fitted = { shift: mean.map((x) => -x), scale: std.map((x) => 1 / x) };
    return { ...affine(fitted.shift, fitted.scale, logscale), fitted };
  },
);
