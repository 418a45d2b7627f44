import { existsSync, realpathSync } from "node:fs";
import { readdir, rename } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { codeOf, ConfigError, createLog, fileError, type Log } from "../../../core/mod.ts";
import { formatBytes } from "../bytes.ts";
import { exclusively } from "./lock.ts";
import { markFinished, markStarted, originOf, stateOf, type TargetState, wipe } from "./markers.ts";
import { partsOf, type SourceFormat } from "./parts.ts";
import { progressOf } from "./progress.ts";
import { bytesOf, transfer } from "./transfer.ts";

/** The settings of a copy. */
export interface CopyOptions {
  /** Appended to both paths, to copy one part such as `train`. */
  readonly relativePath?: string;
  /** Gets the progress; the console by default. */
  readonly log?: Log;
}

/** What a call to `copyToLocal` did. */
export interface CopyResult {
  /** The folder that holds the data. */
  readonly path: string;
  /** Whether this call did the copying. */
  readonly wasCopied: boolean;
  /** Whether it wiped an unfinished copy first. */
  readonly wasDeleted: boolean;
  /** What it copied from, if it did. */
  readonly sourceFormat?: SourceFormat;
}

/**
 * Copies a folder, or unpacks `globalPath.zip` or a folder of zips, to `localPath`, unless the data is there already.
 * Of the processes that call it at once, one copies and the others wait; if that one dies, the next starts over.
 */
export async function copyToLocal(
  globalPath: string,
  localPath: string,
  { relativePath = "", log = createLog() }: CopyOptions = {},
): Promise<CopyResult> {
  const [source, target] = [globalPath, localPath].map((path) => resolve(join(path, relativePath)));
  if (!holds(resolve(localPath), target)) {
    throw new ConfigError(`the relative path ${relativePath} leads out of ${localPath}. Name a folder inside it.`);
  }
  try {
    refuseOverlap(source, target);
    // Data that is there needs no lock, and so no right to write.
    return await existing(source, target, await stateOf(target), log) ??
      await exclusively({ target, role: "lock", log }, async () => {
        const state = await stateOf(target);
        return await existing(source, target, state, log) ?? copy(source, target, state, log);
      });
  } catch (error) {
    throw codeOf(error) ? fileError("copy to it", target, error) : error;
  }
}

async function existing(source: string, target: string, state: TargetState, log: Log): Promise<CopyResult | undefined> {
  if (state !== "manual" && state !== "finished") return undefined;
  const origin = state === "finished" ? await originOf(target) : undefined;
  if (origin !== undefined && origin !== source) {
    log.warn(`${target} was copied from ${origin}, not from ${source}. If those differ, delete it to get a new copy.`);
  } else if (state === "manual" && (await readdir(target)).length === 0) {
    log.warn(`${target} is empty, but Eddy did not make it and leaves it alone. Delete it to get a copy of ${source}.`);
  }
  return { path: target, wasCopied: false, wasDeleted: false };
}

async function copy(source: string, target: string, state: TargetState, log: Log): Promise<CopyResult> {
  const { format, parts } = await partsOf(source);
  const total = await bytesOf(parts);
  if (state === "foreign") {
    const aside = `${target}.unfinished-${crypto.randomUUID().slice(0, 8)}`;
    await rename(target, aside);
    log.warn(`${target} is marked as an unfinished copy, but Eddy did not make it. It is now ${aside}.`);
  }
  const wasDeleted = state === "unfinished";
  log.info(`Copying ${formatBytes(total)} from ${source} to ${target}${wasDeleted ? ", over an unfinished copy" : ""}`);
  await (wasDeleted ? wipe(target) : markStarted(target));
  try {
    await transfer(parts, target, progressOf(total, log));
    await markFinished(target, source);
  } catch (error) {
    // Gives the space back. If that fails too, the first failure is the one to report, and the next copy wipes.
    await wipe(target).catch(() => {});
    throw error;
  } finally {
    log.status("");
  }
  return { path: target, wasCopied: true, wasDeleted, sourceFormat: format };
}

function refuseOverlap(source: string, target: string): void {
  const [from, to] = [source, target].map(realPathOf);
  // `data.zip` is unpacked into `data` beside it.
  if (!existsSync(source) || !(holds(from, to) || holds(to, from))) return;
  throw new ConfigError(`cannot copy ${source} to ${target}: one holds the other. Choose a local path elsewhere.`);
}

/** With links followed, as far as the path exists. */
function realPathOf(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
}

function holds(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return !isAbsolute(way) && way.split(sep)[0] !== "..";
}
