import * as v from "valibot";
import { between, define, described, type Entry, isNdArray, type NdArray } from "../../core/mod.ts";
import { declareAccess, itemOf } from "../pipeline/mod.ts";

const names = (description: string, standard: string[]) =>
  described(description, v.optional(v.array(v.string()), standard));

const schema = v.strictObject({
  axis: described("The coordinate that changes its sign: 0, 1 or 2.", v.picklist([0, 1, 2])),
  p: v.optional(between(0, 1), 0.5),
  plane: described(
    "Where the mirror stands, in normalized units. By default in the middle of the first positions.",
    v.optional(v.number()),
  ),
  positions: names("Mirrored about the plane.", ["surface_position", "volume_position"]),
  vectors: names(
    "Their component along the axis changes its sign, so normalize that one with a mean of 0.",
    ["surface_normals", "surface_friction", "volume_normals", "volume_velocity"],
  ),
  pseudovectors: names("Their other two components change their sign.", ["volume_vorticity"]),
});

/** A copy of `[points, 3]` in which the given columns are mirrored about `plane`. */
function mirrored({ data, shape }: NdArray, columns: readonly number[], plane: number): NdArray {
  const result = new Float32Array(data);
  for (const column of columns) {
    for (let at = column; at < result.length; at += shape[1]) result[at] = 2 * plane - result[at];
  }
  return { data: result, shape };
}

function middleOf({ data, shape }: NdArray, axis: number): number {
  let [low, high] = [Infinity, -Infinity];
  for (let at = axis; at < data.length; at += shape[1]) {
    low = Math.min(low, data[at]);
    high = Math.max(high, data[at]);
  }
  return (low + high) / 2;
}

/** `aero.Mirror` */
export const mirror: Entry<"processors"> = define(
  described(
    "Augments a symmetric problem by mirroring a sample with chance `p`. It acts on the entries that are loaded.",
    schema,
  ),
  ({ axis, p, plane, positions, vectors, pseudovectors }) =>
    declareAccess({}, (sample, random) => {
      if (random.uniform() >= p) return sample;
      const loaded = (keys: readonly string[]) => keys.filter((key) => isNdArray(sample[key]));
      const about = plane ?? middleOf(itemOf(sample, loaded(positions)[0] ?? positions[0]), axis);
      const turn = (keys: readonly string[], columns: readonly number[], at: number) =>
        Object.fromEntries(loaded(keys).map((key) => [key, mirrored(itemOf(sample, key), columns, at)]));
      const others = [0, 1, 2].filter((other) => other !== axis);
      return {
        ...sample,
        ...turn(positions, [axis], about),
        ...turn(vectors, [axis], 0),
        ...turn(pseudovectors, others, 0),
      };
    }),
);
