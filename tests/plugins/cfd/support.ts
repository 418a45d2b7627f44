import { join } from "node:path";
import { ndarray, Random, sizeOf } from "../../../core/mod.ts";
import { records } from "../../../plugins/datasets/mod.ts";
import { writeTorchTensor, writeVtp } from "../../../plugins/formats/mod.ts";
import { build } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";

/** The first cars of each split. */
export const CARS = {
  train: ["param1/1dc58be25e1b6e5675cad724c63e222e", "param1/1dc757e77f3cfad0253c03b7df20edd5"],
  test: ["param0/100715345ee54d7ae38b52b4ee9d36a3"],
};

export const floats = (values, shape) => ndarray(Float32Array.from(values), shape);

/** Numbers from -1 to 1 that depend on the name alone. */
export function noise(name, shape) {
  const random = Random.of(name);
  return floats(Array.from({ length: sizeOf(shape) }, () => random.uniform(-1, 1)), shape);
}

/** Writes a `.pt` file of `noise` for each name and shape. */
export async function writeSample(root, folder, shapes) {
  for (const [name, shape] of Object.entries(shapes)) {
    await writeTorchTensor(join(root, folder, `${name}.pt`), noise(`${folder}/${name}`, shape));
  }
}

/** A preprocessed ShapeNet-Car of three tiny cars. */
export async function tinyCars() {
  const root = scratch();
  const shapes = { surface_points: [24, 3], surface_pressure: [24], volume_points: [32, 3], volume_velocity: [32, 3] };
  for (const car of Object.values(CARS).flat()) await writeSample(join(root, "preprocessed"), car, shapes);
  return root;
}

/** A box from 0 to `size`, with faces wound both ways. Face i lies across axis ⌊i/2⌋, at the far end if i is odd. */
export function box(size = [1, 1, 1], arrays = {}) {
  const corners = Array.from({ length: 8 }, (_, i) => size.map((length, axis) => (i >> axis & 1) * length));
  return {
    points: floats(corners.flat(), [8, 3]),
    cells: {
      offsets: Int32Array.of(0, 4, 8, 12, 16, 20, 24),
      connectivity: Int32Array.of(0, 2, 6, 4, 1, 3, 7, 5, 0, 1, 5, 4, 2, 3, 7, 6, 0, 1, 3, 2, 4, 5, 7, 6),
      types: new Uint8Array(6).fill(9),
    },
    ...arrays,
  };
}

/** A folder of `.vtp` files from paths and meshes. */
export async function folderOf(meshes, otherFiles) {
  const root = scratch(otherFiles);
  for (const [name, mesh] of Object.entries(meshes)) await writeVtp(join(root, name), mesh);
  return root;
}

export const open = (config, surroundings) => build("datasets", config, {}, surroundings);

/** All properties of a dataset's first sample. */
export const firstOf = async (config, surroundings) => records(await open(config, surroundings)).get(0);

/** What a dataset calls its samples, relative to `root`. */
export async function namesOf(config, surroundings) {
  const dataset = await open(config, surroundings);
  const nameOf = (index) => dataset.describe(index).slice(config.root.length + 1).replaceAll("\\", "/");
  return Array.from({ length: dataset.length }, (_, index) => nameOf(index));
}
