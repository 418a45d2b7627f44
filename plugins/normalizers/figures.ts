// The figures of normalizers: as config fields, and computed from the training set.
import { ConfigError, type Context, formatShape, type NdArray, type Registries, v } from "../../core/mod.ts";
import { type Figures, listOf } from "./affine.ts";

type Values = AsyncIterable<NdArray<Float32Array>>;

/** A field of one number, or of one for each channel. */
export function figures(each: v.GenericSchema<number> = v.pipe(v.number(), v.finite())): v.GenericSchema<Figures> {
  return v.union([each, v.pipe(v.array(each), v.nonEmpty("must not be empty"))]) as v.GenericSchema<Figures>;
}

/** For `v.pipe` after an object: two fields of figures are both set, with equally many, or both left out. */
export function paired<Fields extends object>(
  first: keyof Fields & string,
  second: keyof Fields & string,
): v.GenericValidation<Fields> {
  const count = (fields: Fields, name: keyof Fields) => listOf(fields[name] as Figures ?? []).length;
  return v.check(
    (fields: Fields) => count(fields, first) === count(fields, second),
    ({ input }) =>
      `${first} and ${second} need equally many figures, found ${count(input, first)} and ${count(input, second)}`,
  );
}

/** What `summarize` makes of the training set's values, worked out once for the run. `fields` are for messages. */
export function fit<Result>(
  { values, path, log, once }: Context & Registries["normalizers"]["needs"],
  fields: string,
  summarize: (values: Values) => Promise<Result>,
): Promise<Result> {
  if (!values) throw new ConfigError(`set ${fields}: there is no training set here to compute them from`);
  const compute = () => {
    log.info(`${path.join(".")}: computing ${fields} from the training set`);
    return summarize(filled(values(), fields));
  };
  // Without a path nothing tells this normalizer from another.
  return path.length === 0 ? compute() : once(`figures of ${JSON.stringify(path)}`, compute);
}

/** The arrays that hold anything, all with the same number of channels, and at least one. */
async function* filled(values: Values, fields: string): Values {
  let first: NdArray | undefined;
  for await (const array of values) {
    if (array.data.length === 0) continue;
    first ??= array;
    if (channelsOf(array) !== channelsOf(first)) {
      const found = `${formatShape(first.shape)} and ${formatShape(array.shape)}`;
      throw new ConfigError(`cannot compute ${fields} for each entry of the last axis from the shapes ${found}`);
    }
    yield array;
  }
  if (!first) throw new ConfigError(`cannot compute ${fields}: the training set has no values`);
}

function channelsOf({ shape }: NdArray): number {
  return shape.at(-1) ?? 1;
}

/** Each channel's mean and standard deviation, merged array by array in float64. A constant channel gets 1. */
export async function moments(values: Values, map?: (x: number) => number): Promise<{ mean: number[]; std: number[] }> {
  const mean: number[] = [], squares: number[] = [];
  let count = 0;
  for await (const array of values) {
    const data = map ? Float64Array.from(array.data, map) : array.data;
    const channels = channelsOf(array), rows = data.length / channels;
    for (let channel = 0; channel < channels; channel++) {
      let sum = 0, spread = 0;
      for (let i = channel; i < data.length; i += channels) sum += data[i];
      const own = sum / rows;
      for (let i = channel; i < data.length; i += channels) spread += (data[i] - own) * (data[i] - own);
      const gap = own - (mean[channel] ??= own);
      mean[channel] += gap * rows / (count + rows);
      squares[channel] = (squares[channel] ?? 0) + spread + gap * gap * count * rows / (count + rows);
    }
    count += rows;
  }
  const deviations = squares.map((sum) => Math.sqrt(sum / Math.max(1, count - 1)));
  return { mean, std: deviations.map((std, channel) => std > 1e-12 * Math.abs(mean[channel]) ? std : 1) };
}

/** Each channel's lowest and highest value. */
export async function extremes(values: Values): Promise<{ min: number[]; max: number[] }> {
  const min: number[] = [], max: number[] = [];
  for await (const array of values) {
    const { data } = array, channels = channelsOf(array);
    for (let channel = 0; channel < channels; channel++) {
      let low = min[channel] ?? Infinity, high = max[channel] ?? -Infinity;
      for (let i = channel; i < data.length; i += channels) {
        if (data[i] < low) low = data[i];
        if (data[i] > high) high = data[i];
      }
      [min[channel], max[channel]] = [low, high];
    }
  }
  return { min, max };
}
