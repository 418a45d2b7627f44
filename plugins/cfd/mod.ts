/**
 * Datasets of CFD results: any folder of meshes, and five published ones with their preprocessing.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { meshFolder } from "./meshes/mesh_folder.ts";
import type { Preprocessed, PreprocessOptions } from "./preprocess/preprocess.ts";
import { ahmedMl, drivAerMl, drivAerNet, emmiWing, shapeNetCar } from "./published/datasets.ts";

export { type MeshProperties, meshProperties } from "./meshes/properties.ts";
export type { Preprocessed, PreprocessOptions };

/** Converts a raw download to the layout that its dataset reads, as `cli/data.ts preprocess` does. */
export async function preprocess(options: PreprocessOptions): Promise<Preprocessed> {
  return (await import("./preprocess/preprocess.ts")).preprocess(options);
}

/** The kinds `cfd.…`. */
const plugin: Plugin = definePlugin({
  name: "cfd",
  datasets: {
    AhmedML: ahmedMl,
    DrivAerML: drivAerMl,
    DrivAerNet: drivAerNet,
    EmmiWing: emmiWing,
    MeshFolder: meshFolder,
    ShapeNetCar: shapeNetCar,
  },
});

export default plugin;
