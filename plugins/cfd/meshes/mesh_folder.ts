import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import * as v from "valibot";
import { between, ConfigError, type Context, define, described, type Entry, integer, text } from "../../../core/mod.ts";
import type { Getter } from "../../../core/mod.ts";
import { oncePerReading } from "../../datasets/mod.ts";
import { readMesh } from "../../formats/mod.ts";
import { oneRoot, resolveRoot, rootFields } from "../../storage/mod.ts";
import { filesBelow } from "../walk.ts";
import { domainOf, makersOf } from "./properties.ts";
import { splitFiles } from "./split.ts";

/** STL and OBJ files hold no arrays: beside results, they are the geometry that went into the solver. */
const RESULTS = "*.{vtp,vtu,vtk,ply}";

const fields = v.strictObject({
  ...rootFields("The folder with the results, which may lie in folders below it."),
  split: v.picklist(["train", "val", "test", "all"]),
  arrays: described(
    "For each property, such as `surface_pressure`, the name of its array, or a list of names to join.",
    v.pipe(
      v.record(v.string(), v.union([text(), v.pipe(v.array(text()), v.nonEmpty("must not be empty"))])),
      v.check(
        (arrays) => domainOf(arrays) === "surface" || !Object.keys(arrays).some((name) => name.startsWith("surface_")),
        "a file is either a surface or a volume: name only surface_… or only volume_… properties",
      ),
    ),
  ),
  association: described(
    "Whether samples lie at the points or at the cell centres. Arrays of the other kind get averaged there.",
    v.optional(v.picklist(["point", "cell"]), "point"),
  ),
  pattern: described(
    "A glob for a file's name, or with `/` for its path below the root. Letter case is ignored.",
    v.optional(text(), RESULTS),
  ),
  test_fraction: described("The chance that a file is in the split `test`.", v.optional(between(0, 1), 0.2)),
  val_fraction: described("The chance that it is in `val`.", v.optional(between(0, 1), 0)),
  split_seed: described("Decides the splits; the run's `seed` does not.", v.optional(integer(0), 0)),
});

type Options = v.InferOutput<typeof fields>;

function listFiles(root: string, options: Options): string[] {
  if (!existsSync(root)) throw new ConfigError(`${root}: no such folder`, ["root"]);
  const glob = options.pattern.toLowerCase().replace(/^[^/]*$/, "**/$&");
  const all = filesBelow(root);
  const files = all.filter((file) => posix.matchesGlob(file.toLowerCase(), glob));
  if (files.length === 0) {
    const found = all.length === 0 ? "It is empty" : `It has ${all.slice(0, 3).join(", ")}${all[3] ? ", …" : ""}`;
    throw new ConfigError(`no file in ${root} matches ${options.pattern}. ${found}.`, ["root"]);
  }
  const { split } = options;
  if (split === "all") return files;
  const chosen = splitFiles(files, options)[split];
  if (chosen.length > 0) return chosen;
  const mend = split !== "train" && options[`${split}_fraction`] === 0 ? `Set ${split}_fraction` : "Add files";
  throw new ConfigError(`none of the ${files.length} files in ${root} is in "${split}". ${mend}.`, ["split"]);
}

/** Two splits of one folder that are drawn differently share files, and the metrics would flatter the model. */
function checkSiblings(options: Options, { config }: Context): void {
  for (const [key, other] of Object.entries<Record<string, unknown>>(Object(config.datasets))) {
    const isSibling = other.kind === "cfd.MeshFolder" && ![other.split, options.split].includes("all") &&
      other.split !== options.split &&
      (["root", "identifier"] as const).every((field) => String(other[field] ?? "") === (options[field] ?? ""));
    const unlike = (["test_fraction", "val_fraction", "split_seed"] as const)
      .find((field) => (other[field] ?? v.getDefault(fields.entries[field])) !== options[field]);
    if (!isSibling || !unlike) continue;
    throw new ConfigError(`must be as in datasets.${key}, or the two splits could share files`, [unlike]);
  }
}

/** The entry of `cfd.MeshFolder`. */
export const meshFolder: Entry<"datasets"> = define(
  described(
    "One sample for each VTK or PLY file in a folder: its positions, a surface's normals, and the named arrays.",
    v.pipe(
      fields,
      oneRoot(),
      v.check(
        ({ test_fraction, val_fraction }) => test_fraction + val_fraction < 1,
        "test_fraction and val_fraction must add up to less than 1",
      ),
    ),
  ),
  async (options, context) => {
    checkSiblings(options, context);
    const root = await resolveRoot(options, context);
    const { split, pattern, test_fraction, val_fraction, split_seed } = options;
    const key = JSON.stringify(["meshes", root, split, pattern, test_fraction, val_fraction, split_seed]);
    const paths = await context.once(key, () => listFiles(root, options).map((file) => join(root, file)));
    const fileOf = oncePerReading(async (index) => ({ path: paths[index], mesh: await readMesh(paths[index]) }));
    const getters = Object.entries(makersOf(options, domainOf(options.arrays))).map((
      [name, make],
    ): [string, Getter] => [
      name,
      async (index, reading) => make(await fileOf(index, reading), (message) => context.log.warn(message)),
    ]);
    return { length: paths.length, describe: (index) => paths[index], getters: Object.fromEntries(getters) };
  },
);
