// Operations on the colours of 8-bit images, with the rounding of Pillow's ImageOps and ImageEnhance.
import type { NdArray } from "../../core/mod.ts";

/** `[channels, height, width]` in 0..255, grey or RGB. */
export type Bytes = NdArray<Uint8Array>;

const clip = (value: number) => value < 0 ? 0 : value > 255 ? 255 : value;

function planesIn({ data, shape: [channels, height, width] }: Bytes): Uint8Array[] {
  return Array.from({ length: channels }, (_, at) => data.subarray(at * height * width, (at + 1) * height * width));
}

/** Maps each channel's levels by a function that may depend on that channel. Fractions are cut off. */
function mapChannels(image: Bytes, mapOf: (plane: Uint8Array) => (level: number) => number): Bytes {
  const data = new Uint8Array(image.data.length), table = new Uint8Array(256);
  planesIn(image).forEach((plane, channel) => {
    const map = mapOf(plane), start = channel * plane.length;
    for (let level = 0; level < 256; level++) table[level] = clip(map(level));
    for (let i = 0; i < plane.length; i++) data[start + i] = table[plane[i]];
  });
  return { data, shape: image.shape };
}

/** Maps the levels of all channels alike. */
export function mapLevels(image: Bytes, map: (level: number) => number): Bytes {
  return mapChannels(image, () => map);
}

function histogramOf(plane: Uint8Array): Int32Array {
  const counts = new Int32Array(256);
  for (let i = 0; i < plane.length; i++) counts[plane[i]]++;
  return counts;
}

/** Stretches each channel to the full range. */
export function autoContrast(image: Bytes): Bytes {
  return mapChannels(image, (plane) => {
    const counts = histogramOf(plane);
    const darkest = counts.findIndex(Boolean), scale = 255 / (counts.findLastIndex(Boolean) - darkest);
    return (level) => scale === Infinity ? level : level * scale - darkest * scale;
  });
}

/** Flattens each channel's histogram. */
export function equalize(image: Bytes): Bytes {
  return mapChannels(image, (plane) => {
    const counts = histogramOf(plane), darker = new Int32Array(256);
    for (let level = 1; level < 256; level++) darker[level] = darker[level - 1] + counts[level - 1];
    const step = Math.floor(darker[counts.findLastIndex(Boolean)] / 255);
    return (level) => step === 0 ? level : (darker[level] + (step >> 1)) / step;
  });
}

function greyOf(image: Bytes): Uint8Array {
  const [red, green, blue] = planesIn(image);
  if (!green) return red;
  const grey = new Uint8Array(red.length);
  for (let i = 0; i < grey.length; i++) grey[i] = (19595 * red[i] + 38470 * green[i] + 7471 * blue[i] + 0x8000) >> 16;
  return grey;
}

function extrapolate(base: number, level: number, factor: number): number {
  return Math.fround(base + Math.fround(Math.fround(factor) * (level - base)));
}

/** `factor` times as far from what `baseOf` makes of each channel. */
function enhance(image: Bytes, factor: number, baseOf: (plane: Uint8Array) => Uint8Array): Bytes {
  const data = new Uint8Array(image.data.length);
  planesIn(image).forEach((plane, channel) => {
    const base = baseOf(plane), start = channel * plane.length;
    for (let i = 0; i < plane.length; i++) data[start + i] = clip(extrapolate(base[i], plane[i], factor));
  });
  return { data, shape: image.shape };
}

/** Scales the distance from black. */
export function brightness(image: Bytes, factor: number): Bytes {
  return mapLevels(image, (level) => extrapolate(0, level, factor));
}

/** Scales the distance from the mean grey. */
export function contrast(image: Bytes, factor: number): Bytes {
  const grey = greyOf(image);
  const mean = Math.round(histogramOf(grey).reduce((sum, count, level) => sum + count * level, 0) / grey.length);
  return mapLevels(image, (level) => extrapolate(mean, level, factor));
}

/** Scales the distance from the grey image. */
export function color(image: Bytes, factor: number): Bytes {
  const grey = greyOf(image);
  return enhance(image, factor, () => grey);
}

/** Scales the distance from a blurred image, whose border is the original's. */
export function sharpness(image: Bytes, factor: number): Bytes {
  const [, height, width] = image.shape;
  return enhance(image, factor, (plane) => {
    const blurred = plane.slice();
    const three = (at: number) => plane[at - 1] + plane[at] + plane[at + 1];
    for (let y = 1; y < height - 1; y++) {
      for (let at = y * width + 1; at < (y + 1) * width - 1; at++) {
        blurred[at] = (three(at - width) + three(at) + three(at + width) + 4 * plane[at]) / 13 + 0.5;
      }
    }
    return blurred;
  });
}
