// Images as their files hold them, and the way from there to pixels.
import type { Sharp } from "sharp";
import { EddyError, messageOf, type NdArray } from "../../core/mod.ts";
import { formatOf, plainJpegSize } from "./headers.ts";

/** The bytes of a JPEG, PNG or WebP file. It is a plain object, so that caches can hold it. */
export interface EncodedImage {
  /** The bytes of the file. */
  readonly encoded: Uint8Array;
  /** As the bytes say, whatever the file is called. */
  readonly format: "jpeg" | "png" | "webp";
  /** Names the image in errors. */
  readonly name: string;
  /** What it decodes to: `[channels, height, width]`, upright. */
  readonly shape: readonly [channels: 1 | 3, height: number, width: number];
}

/** A rectangle of whole pixels. */
export interface Region {
  /** Its first column. */
  readonly left: number;
  /** Its first row. */
  readonly top: number;
  /** The number of its columns. */
  readonly width: number;
  /** The number of its rows. */
  readonly height: number;
}

const MOST_PIXELS = 100_000_000;

/** Whether a value is an `EncodedImage`. */
export function isEncodedImage(value: unknown): value is EncodedImage {
  const { encoded, shape } = (value ?? {}) as Partial<EncodedImage>;
  return encoded instanceof Uint8Array && Array.isArray(shape);
}

/** Reads the header of an image file, which will decode to RGB or, with one channel, to grey. */
export async function encodedImage(encoded: Uint8Array, name: string, channels: 1 | 3 = 3): Promise<EncodedImage> {
  const format = formatOf(encoded);
  if (!format) {
    const problem = encoded.length === 0 ? "the file is empty" : "this is not a JPEG, PNG or WebP image";
    throw new EddyError(`${name}: ${problem}. Replace or remove it.`);
  }
  const { height, width } = plainJpegSize(encoded) ??
    (await withSharp(encoded, name, (image) => image.metadata())).autoOrient;
  if (height * width > MOST_PIXELS) {
    throw new EddyError(
      `${name}: ${width} × ${height} is more than ${MOST_PIXELS / 1e6} million pixels. Scale it down.`,
    );
  }
  return { encoded, format, name, shape: [channels, height, width] };
}

/**
 * The bytes `[height, width, channels]` of a region. With `reduced`, the region is one of the image scaled down to that
 * size, which spares a JPEG most of its decoding.
 */
export function decodeRegion(
  { encoded, name, shape: [channels] }: EncodedImage,
  region?: Region,
  reduced?: { readonly height: number; readonly width: number },
): Promise<Uint8Array> {
  return withSharp(encoded, name, (image) => {
    if (reduced) image.resize({ ...reduced, fit: "fill", kernel: "linear" });
    if (region) image.extract(region);
    return image.removeAlpha().toColourspace(channels === 1 ? "b-w" : "srgb").raw().toBuffer();
  });
}

const UNIT = Float32Array.from({ length: 256 }, (_, byte) => byte / 255);

/** The whole image as `[channels, height, width]` in 0..1. */
export async function decodeImage(image: EncodedImage): Promise<NdArray<Float32Array>> {
  const bytes = await decodeRegion(image);
  const [channels] = image.shape;
  const data = new Float32Array(bytes.length);
  for (let channel = 0, to = 0; channel < channels; channel++) {
    for (let from = channel; from < bytes.length; from += channels) data[to++] = UNIT[bytes[from]];
  }
  return { data, shape: image.shape };
}

let loading: ReturnType<typeof loadSharp> | undefined;

async function loadSharp() {
  try {
    const { default: sharp } = await import("sharp");
    // The loader's workers are the parallelism, and no image comes again soon enough for a cache of operations.
    sharp.concurrency(1);
    sharp.cache(false);
    return sharp;
  } catch (cause) {
    throw new EddyError(`images need the package sharp, which failed to load: ${messageOf(cause)}`, { cause });
  }
}

// Mere warnings, such as stray bytes between a JPEG's segments, are common in real datasets and harm no pixel.
const INPUT = { autoOrient: true, ignoreIcc: true, failOn: "error", limitInputPixels: false } as const;

async function withSharp<Result>(encoded: Uint8Array, name: string, work: (image: Sharp) => Promise<Result>) {
  const sharp = await (loading ??= loadSharp());
  try {
    return await work(sharp(encoded, INPUT));
  } catch (cause) {
    const [reason] = messageOf(cause).split("\n");
    throw new EddyError(`${name}: the image is damaged (${reason}). Replace or remove it.`, { cause });
  }
}
