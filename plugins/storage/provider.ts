// From a dataset's identifier to the folder that it is read from on this machine.
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { resolve } from "node:path";
import { ConfigError, createLog, type Log, suggest, writeDurably } from "../../core/mod.ts";
import { exclusively } from "./copy/lock.ts";
import { companionOf } from "./copy/markers.ts";
import { type DatasetPaths, PATHS_FILE } from "./settings.ts";

/** Fills the folder `localPath`. It may find the remains of a call that was killed there. */
export type CopyFunction = (globalPath: string, localPath: string) => unknown;

/** Where a dataset is, and where its copy goes if it is to have one. */
export function placesOf(paths: DatasetPaths, identifier: string): { global: string; local?: string } {
  const { global_dataset_paths: globals = {}, local_dataset_path: local, data_source_modes: modes = {} } = paths;
  if (!Object.hasOwn(globals, identifier)) {
    const known = Object.keys(globals);
    throw new ConfigError(
      `"${identifier}" has no path on this machine. ${known.length > 0 ? `${suggest(identifier, known)} ` : ""}` +
        `Set global_dataset_paths.${identifier} in ${PATHS_FILE} or on the command line.`,
      ["identifier"],
    );
  }
  if (!local || modes[identifier] === "global") return { global: globals[identifier] };
  if (/[\\/:]|^[. ]*$/.test(identifier)) {
    const message = `"${identifier}" becomes the name of a folder, so it cannot be dots alone or hold any of \\ / :`;
    throw new ConfigError(message, ["identifier"]);
  }
  return { global: globals[identifier], local: resolve(local, identifier) };
}

/**
 * The folder to read a dataset from, for one that is copied in a way of its own. Given a local path, a mode other than
 * `global` and `copy`, that is `local_dataset_path/identifier`: one process calls `copy` while the others wait, and no
 * one calls it again once it has returned. Otherwise it is the global path.
 */
export async function setUpSourceRoot(
  paths: DatasetPaths,
  identifier: string,
  { copy, log = createLog() }: { readonly copy?: CopyFunction; readonly log?: Log } = {},
): Promise<string> {
  const { global, local } = placesOf(paths, identifier);
  if (!local || !copy) return global;
  // Not the lock of `copyToLocal`, which `copy` may call.
  await exclusively({ target: local, role: "setup-lock", log }, async () => {
    const receipt = companionOf(local, "ready");
    if (existsSync(receipt) && existsSync(local)) return;
    await rm(receipt, { force: true });
    await copy(global, local);
    await writeDurably(receipt, []);
  });
  return local;
}
