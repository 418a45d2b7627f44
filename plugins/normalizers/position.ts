import {
  define,
  described,
  EddyError,
  type Entry,
  type NdArray,
  type Normalizer,
  positive,
  v,
} from "../../core/mod.ts";
import { affine, type Figures, listOf } from "./affine.ts";
import { extremes, figures, fit, paired } from "./figures.ts";

/** The box that positions lie in. */
export interface Bounds {
  /** The least coordinates. */
  readonly raw_pos_min?: Figures;
  /** The greatest coordinates. */
  readonly raw_pos_max?: Figures;
}

/** How far outside its bounds, as a share of their range, a position may lie without a warning. */
const QUIET_MARGIN = 0.1;

/** For `v.pipe` after an object: the bounds are equally many, and each upper one lies above its lower one. */
export function orderedBounds<Fields extends Bounds>(): v.GenericValidation<Fields> {
  return v.check(({ raw_pos_min = [], raw_pos_max = [] }: Fields) => {
    const [min, max] = [listOf(raw_pos_min), listOf(raw_pos_max)];
    return min.length !== max.length || min.every((low, axis) => max[axis] > low);
  }, "raw_pos_max must lie above raw_pos_min on every axis");
}

/** The normalizer that maps `min` to 0 and `max` to `scale`, and checks no bounds. */
export function rescaler(min: Figures, max: Figures, scale: number): Normalizer {
  const [lows, highs] = [listOf(min), listOf(max)];
  return affine(lows.map((low) => -low), lows.map((low, axis) => scale / (highs[axis] - low)), false);
}

/** The entry of `normalizers.Position`. */
export const position: Entry<"normalizers"> = define(
  described(
    "Maps a box to [0, scale]. Without bounds, it computes them from the training set.",
    v.pipe(
      v.strictObject({
        raw_pos_min: v.optional(figures()),
        raw_pos_max: v.optional(figures()),
        scale: v.optional(positive(), 1000),
        per_axis: described(
          "Computes bounds for each axis, which stretches shapes, instead of one pair for all.",
          v.optional(v.boolean(), false),
        ),
      }),
      paired("raw_pos_min", "raw_pos_max"),
      orderedBounds(),
    ),
  ),
  async (options, context) => {
    const fitted = options.raw_pos_min === undefined
      ? boundsAround(await fit(context, "raw_pos_min and raw_pos_max", extremes), options.per_axis)
      : undefined;
    const [min, max] = [listOf((fitted ?? options).raw_pos_min!), listOf((fitted ?? options).raw_pos_max!)];
    const plain = rescaler(min, max, options.scale);
    const box = `the bounds ${min.join(", ")} to ${max.join(", ")}`;
    let warned = false;
    return {
      ...plain,
      fitted,
      normalize(values, use) {
        const result = plain.normalize(values, use);
        const stray = findOutside(values, min, max, 0);
        if (stray === undefined) return clamp(result, options.scale);
        if (use.training && !fitted) {
          throw new EddyError(
            `the coordinate ${stray} lies outside ${box}. Widen raw_pos_min and raw_pos_max, or leave both out.`,
          );
        }
        if (!warned && findOutside(values, min, max, QUIET_MARGIN) !== undefined) {
          warned = true;
          context.log.warn(
            `positions lie more than ${100 * QUIET_MARGIN}% outside ${box}, where the model was not trained. ` +
              "Check their units and origin.",
          );
        }
        return result;
      },
    };
  },
);

function boundsAround({ min, max }: { min: number[]; max: number[] }, perAxis: boolean) {
  const [lows, highs] = perAxis ? [min, max] : [[Math.min(...min)], [Math.max(...max)]];
  // A flat axis still needs a range to divide by.
  return { raw_pos_min: lows, raw_pos_max: highs.map((high, axis) => high > lows[axis] ? high : high + 1) };
}

function findOutside({ data }: NdArray, min: readonly number[], max: readonly number[], margin: number) {
  for (let axis = 0, axes = min.length; axis < axes; axis++) {
    const slack = margin * (max[axis] - min[axis]);
    const low = Math.fround(min[axis] - slack), high = Math.fround(max[axis] + slack);
    for (let i = axis; i < data.length; i += axes) if (!(data[i] >= low && data[i] <= high)) return data[i];
  }
}

/** Rounding can carry a point on the upper bound past it. */
function clamp(values: NdArray<Float32Array>, scale: number): NdArray<Float32Array> {
  const { data } = values;
  for (let i = 0; i < data.length; i++) if (data[i] > scale) data[i] = scale;
  return values;
}
