// The two ways in which a dataset's config says where its files are.
import { ConfigError, type Context, described, oneOf, text, v } from "../../core/mod.ts";
import { archiveFor, isFolder } from "./copy/parts.ts";
import { copyToLocal } from "./copy/copy.ts";
import { placesOf } from "./provider.ts";
import { readDatasetPaths } from "./settings.ts";

/** The validated fields of `rootFields`. */
export interface RootOptions {
  /** The dataset's folder. */
  readonly root?: string;
  /** In place of `root`: a key of the machine's `global_dataset_paths`. */
  readonly identifier?: string;
}

/** The schemas of `root` and `identifier`. */
export type RootFields = {
  readonly [Name in keyof RootOptions]-?: v.OptionalSchema<v.GenericSchema<string | number, string>>;
};

/** To spread into a dataset's `v.strictObject`. `description` says what the folder holds. */
export function rootFields(description: string): RootFields {
  return {
    root: described(description, v.optional(text())),
    identifier: described("In place of `root`: a key of this machine's `global_dataset_paths`.", v.optional(text())),
  };
}

/** For `v.pipe` after that object. */
export function oneRoot<Fields extends RootOptions>(): v.GenericValidation<Fields> {
  return oneOf<Fields>("exactly one", "root", "identifier");
}

/** The folder to read from. An identifier is looked up once in a run, and copied to the local disk if there is one. */
export async function resolveRoot({ root, identifier }: RootOptions, context: Context): Promise<string> {
  if (identifier === undefined && root !== undefined) return root;
  if (identifier === undefined || root !== undefined) throw new ConfigError("set exactly one of root, identifier");
  return await context.once(`storage.root ${identifier}`, async () => {
    const { global, local } = placesOf(await readDatasetPaths(context.config), identifier);
    if (local) return (await copyToLocal(global, local, { log: context.log })).path;
    const archive = isFolder(global) ? undefined : archiveFor(global);
    if (!archive) return global;
    throw new ConfigError(
      `${archive} has to be unpacked. Set local_dataset_path, and do not give "${identifier}" the mode global.`,
      ["identifier"],
    );
  });
}
