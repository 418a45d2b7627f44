// Colour scales for fields.

/** Colours for the values from `least` to `most`; those beyond get the colour of the end. */
export interface Scale {
  readonly least: number;
  readonly most: number;
  /** Colours at even steps. */
  readonly stops: readonly string[];
}

/** The rainbow that CFD tools use, light enough for a dark page and dark enough for a light one. */
const RAINBOW = ["#3d358b", "#4673eb", "#2cb7f0", "#20e9ac", "#7dfc54", "#d5e635", "#fdac34", "#ec5810", "#b01901"];
const BLUE_TO_RED = ["#1f4e9c", "#4a8fd0", "#a6cbe8", "#eeeeec", "#f7bb98", "#e26a4a", "#a5152a"];
/** The share of values that may lie beyond each end, so that a few peaks do not wash out the rest. */
const CLIPPED = 0.01;
const STEPS = 256;

function boundsOf(arrays: readonly Float32Array[]): [number, number] {
  const sorted = Float32Array.from(arrays.flatMap((values) => [...values.filter(Number.isFinite)])).sort();
  const skipped = Math.floor(CLIPPED * sorted.length);
  return [sorted[skipped] ?? 0, sorted.at(-1 - skipped) ?? 1];
}

export function valueScale(arrays: readonly Float32Array[]): Scale {
  const [least, most] = boundsOf(arrays);
  return { least, most, stops: RAINBOW };
}

/** With 0 in the middle, or at the start for errors that are lengths. */
export function errorScale(arrays: readonly Float32Array[], isLength: boolean): Scale {
  const most = Math.max(...boundsOf(arrays).map(Math.abs));
  return isLength ? { least: 0, most, stops: BLUE_TO_RED.slice(3) } : { least: -most, most, stops: BLUE_TO_RED };
}

/** Fills `image` with the colours of `values` under `light`. A value that is not finite is magenta. */
export function paint({ data }: ImageData, values: Float32Array, light: Float32Array, scale: Scale): void {
  const { least, most, stops } = scale;
  const channel = (stop: number, at: number) => parseInt(stops[stop].slice(1 + 2 * at, 3 + 2 * at), 16);
  const palette = new Float32Array(3 * STEPS + 3).map((_, at) => {
    const place = Math.floor(at / 3) / STEPS * (stops.length - 1),
      below = Math.min(stops.length - 2, Math.floor(place));
    return channel(below, at % 3) * (below + 1 - place) + channel(below + 1, at % 3) * (place - below);
  });
  palette.set([255, 0, 255], 3 * STEPS);
  const stepsPerUnit = STEPS / (most - least || 1);
  for (let pixel = 0; pixel < light.length; pixel++) {
    if (light[pixel] === 0) continue;
    const value = values[pixel];
    const step = Number.isFinite(value) ? Math.max(0, Math.min(STEPS - 1, (value - least) * stepsPerUnit)) | 0 : STEPS;
    for (let at = 0; at < 3; at++) data[4 * pixel + at] = palette[3 * step + at] * light[pixel];
    data[4 * pixel + 3] = 255;
  }
}
