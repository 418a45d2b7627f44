// Inference in windows of points, for meshes too large for one pass.
import { type Batch, EddyError, formatShape, type NdArray, pick, sizeOf } from "../../core/mod.ts";

type Fields = Record<string, NdArray<Float32Array>>;

/** How to cut a batch. */
export interface Chunking {
  readonly size: number;
  /** The arrays `[batch, points, …]` to cut. */
  readonly properties: readonly string[];
  /** The array whose points are to be covered. */
  readonly sizeProperty: string;
}

const domainOf = (key: string) => /(?<![a-z])(surface|volume)(?![a-z])/.exec(key)?.[0];

/** Copies `count` points of each sample, from position `from` of one array to position `to` of another. */
function copyPoints(source: NdArray, from: number, target: NdArray, to: number, count: number): void {
  const width = sizeOf(source.shape.slice(2));
  for (let sample = 0; sample < source.shape[0]; sample++) {
    const start = (sample * source.shape[1] + from) * width;
    target.data.set(source.data.subarray(start, start + count * width), (sample * target.shape[1] + to) * width);
  }
}

function withPoints<Array extends NdArray>({ data, shape }: Array, points: number): Array {
  const resized = shape.with(1, points);
  return {
    data: new (data.constructor as Float32ArrayConstructor)(sizeOf(resized)),
    shape: resized,
  } as unknown as Array;
}

/** `count` points of each sample, from position `start` on. */
export function cutPoints<Array extends NdArray>(array: Array, start: number, count: number): Array {
  const window = withPoints(array, count);
  copyPoints(array, start, window, 0, count);
  return window;
}

/** Predicts window by window and joins the outputs of the domains that were cut. */
export async function predictInChunks(
  batch: Batch,
  chunking: Chunking,
  predict: (batch: Batch) => Promise<Fields>,
): Promise<Fields> {
  const { sizeProperty, properties } = chunking;
  const { shape } = pick(batch, sizeProperty, "the batch's keys, as sample_size_property must be");
  const points = shape[1];
  if (!points) throw new EddyError(`sample_size_property: ${sizeProperty} ${formatShape(shape)} has no axis of points`);
  const cut = properties.flatMap((key) => [key, `${key}_mask`]).filter((key) => key in batch);
  if (cut.length === 0) {
    throw new EddyError(`chunk_properties: none is in the batch, which has ${Object.keys(batch).join(", ")}`);
  }
  const short = cut.find((key) => !(batch[key].shape[1] >= points));
  if (short) {
    throw new EddyError(
      `chunk_properties: ${short} ${formatShape(batch[short].shape)} has fewer points than ${sizeProperty} (${points})`,
    );
  }
  // A domain that is not cut may have as many points as a window, so the shape of an output cannot tell alone.
  const cutDomains = cut.map(domainOf);
  const isCut = (field: string) =>
    !domainOf(field) || cutDomains.includes(undefined) || cutDomains.includes(domainOf(field));
  const size = Math.min(chunking.size, points);
  const joined: Fields = {};
  for (let done = 0; done < points; done += size) {
    // The last window ends at the last point, so that all have one shape, and only its new points count.
    const start = Math.min(done, points - size);
    const outputs = await predict({
      ...batch,
      ...Object.fromEntries(cut.map((key) => [key, cutPoints(batch[key], start, size)])),
    });
    for (const [field, values] of Object.entries(outputs)) {
      if (!isCut(field) || values.shape[1] !== size) joined[field] ??= values;
      else copyPoints(values, done - start, joined[field] ??= withPoints(values, points), done, start + size - done);
    }
  }
  return joined;
}
