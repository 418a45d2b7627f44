// Crops, flips and a resize only note what they do. The pixels are made once, from the part of the source that is left.
import { EddyError, formatShape, isNdArray, type NdArray, sameShape, type Shape, sizeOf } from "../../core/mod.ts";
import { toFloats } from "../datasets/mod.ts";
import { decodeRegion, type EncodedImage, isEncodedImage } from "../images/mod.ts";
import { resample } from "./resample/resample.ts";
import { type Axis, type Filter, tapsOf } from "./resample/taps.ts";

/** `[channels, height, width]`. */
export type Planes = NdArray<Float32Array>;

/** A rectangle by its top, left, height and width. */
export interface Box {
  readonly i: number;
  readonly j: number;
  readonly h: number;
  readonly w: number;
}

/** An image whose pixels are yet to be made. */
export class Picture {
  private constructor(
    private readonly source: EncodedImage | Planes,
    private readonly rows: Axis,
    private readonly columns: Axis,
    /** Set once it has been resized. */
    private readonly filter?: Filter,
  ) {}

  /** The picture of an encoded image or of an array `[channels, height, width]`. */
  static of(value: unknown): Picture {
    if (value instanceof Picture) return value;
    const source = isEncodedImage(value) ? value : asPlanes(value);
    const whole = (length: number) => ({ length, origin: 0, step: 1, low: 0, high: length });
    return new Picture(source, whole(source.shape[1]), whole(source.shape[2]));
  }

  get height(): number {
    return this.rows.length;
  }

  get width(): number {
    return this.columns.length;
  }

  get shape(): Shape {
    return [this.source.shape[0], this.height, this.width];
  }

  crop({ i, j, h, w }: Box): Picture {
    const cut = (axis: Axis, start: number, length: number) => ({
      ...axis,
      length,
      origin: axis.origin + start * axis.step,
    });
    return new Picture(this.source, cut(this.rows, i, h), cut(this.columns, j, w), this.filter);
  }

  flip(direction: "horizontal" | "vertical"): Picture {
    const mirror = (axis: Axis) => ({ ...axis, origin: farEdge(axis), step: -axis.step });
    const { source, rows, columns, filter } = this;
    return direction === "vertical"
      ? new Picture(source, mirror(rows), columns, filter)
      : new Picture(source, rows, mirror(columns), filter);
  }

  async resize(height: number, width: number, filter: Filter): Promise<Picture> {
    // Two filters in a row are not one filter.
    if (this.filter) return Picture.of(await this.render()).resize(height, width, filter);
    const scale = (axis: Axis, length: number) => ({
      length,
      origin: axis.origin,
      step: axis.step * axis.length / length,
      low: Math.min(axis.origin, farEdge(axis)),
      high: Math.max(axis.origin, farEdge(axis)),
    });
    return new Picture(this.source, scale(this.rows, height), scale(this.columns, width), filter);
  }

  /** Makes the pixels. */
  async render(): Promise<Planes> {
    const { source, shape } = this;
    const untouched = this.rows.step === 1 && this.columns.step === 1 && sameShape(shape, source.shape);
    if (untouched && !isEncodedImage(source)) return source;
    const data = new Float32Array(sizeOf(shape));
    await this.renderInto(data);
    return { data, shape };
  }

  /** Makes the pixels in memory that is there already. */
  async renderInto(target: Float32Array): Promise<void> {
    const { source, rows, columns, filter = "bilinear" } = this;
    if (isEncodedImage(source)) await renderEncoded(source, rows, columns, filter, target);
    else renderPlanes(source, rows, columns, filter, target);
  }
}

function farEdge({ origin, length, step }: Axis): number {
  return origin + length * step;
}

/** The pixels of a picture or an encoded image; any other value as it is. */
export async function rendered(value: unknown): Promise<unknown> {
  return value instanceof Picture || isEncodedImage(value) ? await Picture.of(value).render() : value;
}

/** The pixels of anything that is an image. */
export function planesOf(value: unknown): Promise<Planes> {
  return Picture.of(value).render();
}

function asPlanes(value: unknown): Planes {
  const { data, shape } = toFloats(value, "an image");
  if (shape.length !== 3 || data.length === 0) {
    throw new EddyError(`an image must be [channels, height, width], found ${formatShape(shape)}`);
  }
  // Bytes were copied by their conversion, so the copy is free to change.
  if (isNdArray(value) && value.data instanceof Uint8Array) { for (let i = 0; i < data.length; i++) data[i] /= 255; }
  return { data, shape };
}

/** The decoder leaves at least this much shrinking to the filter, which keeps its own aliasing out of sight. */
const MARGIN = 2;
/** Below this, sharp would decode all of a JPEG's pixels anyway. */
const LEAST_REDUCTION = 3;

async function renderEncoded(image: EncodedImage, down: Axis, across: Axis, filter: Filter, target: Float32Array) {
  const [channels, height, width] = image.shape;
  const reduction = Math.min(Math.abs(down.step), Math.abs(across.step)) / MARGIN;
  const reduced = image.format === "jpeg" && reduction >= LEAST_REDUCTION
    ? { height: Math.floor(height / reduction), width: Math.floor(width / reduction) }
    : undefined;
  const rows = tapsOf(reduced ? overReduced(down, height, reduced.height) : down, filter);
  const columns = tapsOf(reduced ? overReduced(across, width, reduced.width) : across, filter);
  const region = { top: rows.first, height: rows.extent, left: columns.first, width: columns.extent };
  const data = await decodeRegion(image, region, reduced);
  target.set(resample({ data, channels, stride: channels * region.width, range: [0, 1] }, rows, columns));
}

/** The same axis over a source that was scaled from the length `from` to `to`. */
function overReduced({ length, origin, step, low, high }: Axis, from: number, to: number): Axis {
  const scaled = (position: number) => position * to / from;
  return {
    length,
    origin: scaled(origin),
    step: scaled(step),
    low: Math.floor(scaled(low)),
    high: Math.ceil(scaled(high)),
  };
}

function renderPlanes({ data, shape }: Planes, down: Axis, across: Axis, filter: Filter, target: Float32Array) {
  const [channels, height, width] = shape;
  const [rows, columns] = [tapsOf(down, filter), tapsOf(across, filter)];
  const range: [number, number] = filter === "bicubic" ? rangeOf(data) : [-Infinity, Infinity];
  for (let channel = 0; channel < channels; channel++) {
    const start = (channel * height + rows.first) * width + columns.first;
    const part = data.subarray(start, start + (rows.extent - 1) * width + columns.extent);
    const plane = resample({ data: part, channels: 1, stride: width, range }, rows, columns);
    target.set(plane, channel * plane.length);
  }
}

/** 0..1, widened to hold all values. */
export function rangeOf(data: Float32Array): [least: number, most: number] {
  let least = 0, most = 1;
  for (let i = 0; i < data.length; i++) {
    if (data[i] < least) least = data[i];
    if (data[i] > most) most = data[i];
  }
  return [least, most];
}
