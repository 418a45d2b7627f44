// Points around a surface, for a model that reads the volume together with it when no volume is given.
import { Random } from "../../core/mod.ts";
import type { InputLayout } from "../aero/mod.ts";
import type { Properties } from "./batch.ts";
import { boxOf, sizeOfBox } from "./bounds.ts";
import { canonicalOrder } from "./order.ts";
import type { Trained } from "./trained.ts";

/** For datasets whose own volume points are made in just this way: how far from the wall those reach. */
const REACHES: Readonly<Record<string, number>> = { "aero.PotentialFlow": 1 };
const MOST_POINTS = 2 ** 16;

/** As many volume points for each on the surface as in training. */
function countFor({ sets }: InputLayout, surfacePoints: number): number {
  const [surface, volume] = ["surface", "volume"].map((domain) =>
    sets.find((set) => set.domain === domain && set.role !== "queries")
  );
  // Queries have no effect on other points.
  if (!volume) return 1;
  if (volume.role === "context" && volume.count < Infinity) return volume.count;
  const ratio = volume.count / (surface?.count ?? Infinity);
  return Math.min(MOST_POINTS, Math.ceil(surfacePoints * (ratio > 0 && ratio < Infinity ? ratio : 1)));
}

/** Volume points on the normals of a surface, with their distances and normals. They crowd near the wall. */
export function surroundings({ dataset, layout, log }: Trained, surface: Properties): Properties {
  const { surface_position: wall, surface_normals: outward } = surface;
  const count = countFor(layout, wall.shape[0]);
  if (count > 1 && !Object.hasOwn(REACHES, dataset.kind)) {
    log.warn(
      "the model reads volume points together with the surface, and gets made-up ones. Give it points like those of " +
        "training with --volume to get the accuracy that eval reports.",
    );
  }
  const reach = REACHES[dataset.kind] ?? sizeOfBox(boxOf(wall)) / 2;
  const [order, random] = [canonicalOrder(wall), Random.of("surroundings")];
  const [positions, normals, distances] = [3, 3, 1].map((width) => ({
    data: new Float32Array(count * width),
    shape: [count, width],
  }));
  for (let point = 0; point < count; point++) {
    const foot = 3 * order[point % order.length];
    const distance = distances.data[point] = reach * (1 - random.uniform()) ** 2;
    for (let axis = 0; axis < 3; axis++) {
      const normal = normals.data[3 * point + axis] = outward.data[foot + axis];
      positions.data[3 * point + axis] = wall.data[foot + axis] + distance * normal;
    }
  }
  return { volume_position: positions, volume_normals: normals, volume_sdf: distances };
}
