import { constant, EddyError, formatShape, type NdArray, type Normalizer, type Shape, where } from "../../core/mod.ts";
import type { Tensor } from "../../core/mod.ts";

/** One number for all channels, or one for each entry of the last axis. */
export type Figures = number | readonly number[];

/** Figures as a list. */
export function listOf(figures: Figures): readonly number[] {
  return typeof figures === "number" ? [figures] : figures;
}

/** Throws unless `count` figures can be spread over the last axis of `shape`. */
function checkChannels(count: number, shape: Shape): void {
  if (count === 1 || count === shape.at(-1)) return;
  throw new EddyError(
    `the normalizer has figures for ${count} channels, but the values have the shape ${formatShape(shape)}. ` +
      "Give one figure, or one for each entry of the last axis.",
  );
}

/** The normalizer (x + shift) · scale, for lists of equal length. With `logscale`, x is sign(x) · ln(1 + |x|) first. */
export function affine(shift: readonly number[], scale: readonly number[], logscale: boolean): Required<
  Omit<Normalizer, "fitted">
> {
  // Rounded as in a graph, so that a value equal to the mean gives 0 in both.
  const [shifts, scales] = [Float32Array.from(shift), Float64Array.from(scale)];
  const channels = shifts.length;
  const blank = ({ data, shape }: NdArray) => (checkChannels(channels, shape), new Float32Array(data.length));
  const operand = (figures: readonly number[]) => channels === 1 ? figures[0] : constant(figures);
  return {
    normalize(values) {
      const [from, data] = [logscale ? values.data.map(signedLog) : values.data, blank(values)];
      for (let channel = 0; channel < channels; channel++) {
        const by = shifts[channel], times = scales[channel];
        for (let i = channel; i < data.length; i += channels) data[i] = (from[i] + by) * times;
      }
      return { data, shape: values.shape };
    },
    denormalize(values) {
      const [from, data] = [values.data, blank(values)];
      for (let channel = 0; channel < channels; channel++) {
        const by = shifts[channel], times = scales[channel];
        for (let i = channel; i < data.length; i += channels) data[i] = from[i] / times - by;
      }
      return { data: logscale ? data.map(signedExp) : data, shape: values.shape };
    },
    graph: {
      normalize: (x) => (logscale ? odd(x, (size) => size.add(1).log()) : x).add(operand(shift)).mul(operand(scale)),
      denormalize(y) {
        const x = y.div(operand(scale)).sub(operand(shift));
        return logscale ? odd(x, (size) => size.exp().sub(1)) : x;
      },
    },
  };
}

/** sign(x) · ln(1 + |x|) */
export function signedLog(x: number): number {
  return Math.sign(x) * Math.log1p(Math.abs(x));
}

function signedExp(x: number): number {
  return Math.sign(x) * Math.expm1(Math.abs(x));
}

/** sign(x) · f(|x|), in a form whose gradient at 0 is that of f. */
function odd(x: Tensor, f: (size: Tensor) => Tensor): Tensor {
  const sign = where(x.less(0), -1, 1);
  return f(x.mul(sign)).mul(sign);
}
