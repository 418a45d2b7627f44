// The entries of the published datasets.
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { type Context, define, described, type Entry } from "../../../core/mod.ts";
import { oneRoot, resolveRoot, rootFields, type RootOptions } from "../../storage/mod.ts";
import { carsOf } from "../splits/cars.ts";
import { designsOf } from "../splits/design_lists.ts";
import { idsOf, type NumberedSplits } from "../splits/numbered.ts";
import { CAEML_FILES, DRIVAERNET_FILES, EMMI_WING_FILES, SHAPENET_CAR_FILES } from "./files.ts";
import { presentFolders, readNumbers, samplesIn } from "./samples.ts";

const split = v.picklist(["train", "val", "test"]);
const runsRoot = rootFields("The folder with `run_1`, `run_2` and so on.");

async function runFolders(
  options: RootOptions & { readonly split: string },
  context: Context,
  load: () => Promise<{ readonly SPLITS: NumberedSplits }>,
): Promise<string[]> {
  const folders = async () => idsOf((await load()).SPLITS, options.split).map((id) => `run_${id}`);
  return presentFolders({ root: await resolveRoot(options, context), name: options.split, folders }, context);
}

/** The entry of `cfd.ShapeNetCar`. */
export const shapeNetCar: Entry<"datasets"> = define(
  described(
    "Pressure on 889 cars and velocity around them, with normals and the distance to the wall.",
    v.pipe(
      v.strictObject({
        ...rootFields("The folder `preprocessed`, or the one above it."),
        split: v.picklist(["train", "test"]),
      }),
      oneRoot(),
    ),
  ),
  async (options, context) => {
    const given = await resolveRoot(options, context);
    const root = existsSync(join(given, "preprocessed")) ? join(given, "preprocessed") : given;
    const folders = await presentFolders({ root, name: options.split, folders: () => carsOf(options.split) }, context);
    return { ...samplesIn(folders, SHAPENET_CAR_FILES), metadata: { point_counts: { surface: 3586, volume: 28504 } } };
  },
);

function caeml(description: string, load: () => Promise<{ readonly SPLITS: NumberedSplits }>): Entry<"datasets"> {
  return define(
    described(description, v.pipe(v.strictObject({ ...runsRoot, split }), oneRoot())),
    async (options, context) => samplesIn(await runFolders(options, context, load), CAEML_FILES),
  );
}

/** The entry of `cfd.AhmedML`. */
export const ahmedMl: Entry<"datasets"> = caeml(
  "Surface and volume fields of 500 Ahmed bodies.",
  () => import("../splits/ahmedml.ts"),
);

/** The entry of `cfd.DrivAerML`. */
export const drivAerMl: Entry<"datasets"> = caeml(
  "Surface and volume fields of 484 DrivAer cars.",
  () => import("../splits/drivaerml.ts"),
);

const category = v.picklist([
  "E_S_WW_WM",
  "E_S_WWC_WM",
  "F_D_WM_WW",
  "F_S_WWC_WM",
  "F_S_WWS_WM",
  "N_S_WW_WM",
  "N_S_WWC_WM",
  "N_S_WWS_WM",
]);

/** The entry of `cfd.DrivAerNet`. */
export const drivAerNet: Entry<"datasets"> = define(
  described(
    "Surface and volume fields of the cars of DrivAerNet++.",
    v.pipe(
      v.strictObject({
        ...rootFields("The folder with `train_design_ids.txt` and a folder for each design."),
        split,
        filter_categories: described("Keeps only the designs of these categories.", v.optional(v.array(category), [])),
      }),
      oneRoot(),
    ),
  ),
  async (options, context) => {
    const root = await resolveRoot(options, context);
    const wanted: readonly string[] = options.filter_categories;
    const isWanted = (id: string) => wanted.length === 0 || wanted.includes(id.replace(/_[^_]*$/, ""));
    const folders = async () => (await designsOf(root, options.split)).filter(isWanted);
    return samplesIn(await presentFolders({ root, name: options.split, folders }, context), DRIVAERNET_FILES);
  },
);

/** The entry of `cfd.EmmiWing`. */
export const emmiWing: Entry<"datasets"> = define(
  described(
    "Surface and volume fields of wings, with `geometry_design_parameters` and `inflow_design_parameters`.",
    v.pipe(
      v.strictObject({
        ...runsRoot,
        split: v.picklist(["train", "val", "test", "test_interpol", "test_extrapol", "train_subset"]),
      }),
      oneRoot(),
    ),
  ),
  async (options, context) => {
    const folders = await runFolders(options, context, () => import("../splits/emmi_wing.ts"));
    const fields = samplesIn(folders, EMMI_WING_FILES);
    const numbers = (...keys: string[]) => (index: number) =>
      readNumbers(join(folders[index], "design_parameters.pt"), keys);
    return {
      ...fields,
      getters: {
        ...fields.getters,
        geometry_design_parameters: numbers("chord_root", "span", "taper_ratio", "sweep", "dihedral"),
        inflow_design_parameters: numbers("inflow_velocity", "aoa"),
      },
    };
  },
);
