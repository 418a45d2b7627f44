import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { promisify } from "node:util";
import * as v from "valibot";
import { define, described, type Entry, type Log, messageOf } from "../../core/mod.ts";

const git = (...args: string[]) => promisify(execFile)("git", ["--no-optional-locks", ...args]);

async function store(folder: string, log: Log): Promise<void> {
  const [archive, patch] = [resolve(folder, "code.tar.gz"), resolve(folder, "code.patch")];
  // Outside a repository, or without git, there is nothing to store and so nothing to warn of.
  const tracked = await git("ls-tree", "--name-only", "HEAD").then(({ stdout }) => stdout !== "", () => false);
  if (!tracked || existsSync(patch)) return;
  try {
    await git("archive", `--output=${archive}`, "HEAD");
    await git("diff", "--relative", "--no-ext-diff", `--output=${patch}`, "HEAD");
  } catch (error) {
    log.warn(`The code could not be stored with the run: ${messageOf(error).trim()}`);
  }
}

/** `callbacks.StoreCode` */
export const storeCode: Entry<"callbacks"> = define(
  described(
    "Stores the working folder's git commit as `code.tar.gz`, and its changes as `code.patch`.",
    v.strictObject({}),
  ),
  (_, { training, log }) => {
    let storing: Promise<void> | undefined;
    return { start: () => void (storing = store(training.run.folder, log)), close: () => storing };
  },
);
