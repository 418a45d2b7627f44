// What the report shows of a batch: each sample's field on the points that it was predicted for.
import type { Batch, NdArray } from "../../core/mod.ts";
import type { FieldSample } from "../report/mod.ts";

type Denormalize = (property: string, values: NdArray<Float32Array>) => NdArray<Float32Array>;

/** The points of the target of `field` as `[samples, points, axes]` in physical units, if the batch has them. */
export function positionsFor(field: string, batch: Batch, denormalize: Denormalize): NdArray | undefined {
  const [[domain], [samples, points]] = [field.split("_"), batch[`${field}_target`].shape];
  // Targets belong to the queries or the anchors where there are any. Plain positions may be one flat cloud.
  const found = ["query_", "anchor_", ""].map((role) => batch[`${domain}_${role}position`]).find(Boolean);
  const axes = found?.shape.at(-1) ?? 0;
  if (!(found?.data instanceof Float32Array) || axes > 3 || found.data.length !== samples * points * axes) return;
  const positions = { data: found.data, shape: [samples, points, axes] };
  try {
    return denormalize(`${domain}_position`, positions);
  } catch {
    // Nothing else undoes the normalizers of an input, so one may well be unable to. The shape shows without that.
    return positions;
  }
}

/** The samples of a batch that have an error, which `errors` gives by their place in it. */
export function samplesOf(
  field: string,
  arrays: Record<"positions" | "truth" | "prediction", NdArray> & { mask?: NdArray },
  errors: ReadonlyMap<number, number>,
  names: readonly string[],
): FieldSample[] {
  const [samples, points] = arrays.positions.shape;
  if (arrays.truth.shape[1] !== points) return [];
  return [...errors].map(([at, error]) => {
    const own = ({ data }: NdArray) => data.subarray(at * data.length / samples, (at + 1) * data.length / samples);
    const [positions, truth, prediction] = [arrays.positions, arrays.truth, arrays.prediction].map(own);
    return {
      field,
      name: names[at],
      error,
      points,
      positions,
      truth,
      prediction,
      mask: arrays.mask && own(arrays.mask),
    };
  });
}
