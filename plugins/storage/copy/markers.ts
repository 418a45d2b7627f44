// The two files that tell a finished copy from an unfinished one, and Eddy's folders from anybody else's.
import { existsSync } from "node:fs";
import { mkdir, open, readdir, readFile, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { codeOf, EddyError, fileError, replaceFile, writeDurably } from "../../../core/mod.ts";

const START = "autocopy_start.txt";
const END = "autocopy_end.txt";

/** `unfinished` is a copy that Eddy began in this very folder; `foreign` has a start marker from elsewhere. */
export type TargetState = "absent" | "manual" | "finished" | "unfinished" | "foreign";

/** Whether a name is that of a marker on some file system: many ignore letter case, and Windows trailing dots. */
export function isMarker(name: string): boolean {
  return [START, END].includes(name.toLowerCase().replace(/[. ]+$/, ""));
}

/** What is at `target`. */
export async function stateOf(target: string): Promise<TargetState> {
  if (!existsSync(target)) return "absent";
  if (!(await stat(target)).isDirectory()) {
    throw new EddyError(`${target}: a file is in the way of the local copy. Move it, or choose another local path.`);
  }
  if (!existsSync(join(target, START))) return "manual";
  if (existsSync(join(target, END))) return "finished";
  return await readFile(join(target, START), "utf8") === await startNote(target, target) ? "unfinished" : "foreign";
}

/** The note names the folder's inode, so that it proves nothing once it has been copied into another folder. */
async function startNote(target: string, folder: string): Promise<string> {
  const { ino } = await stat(folder, { bigint: true });
  return `Eddy made the folder ${basename(target)} (inode ${ino}). It is complete once it holds ${END}.\n`;
}

/** Makes `target` with its start marker in one step: without the marker, it would pass for a manual copy. */
export async function markStarted(target: string): Promise<void> {
  const draft = `${companionOf(target, "draft")}-${crypto.randomUUID().slice(0, 8)}`;
  await mkdir(draft);
  try {
    await writeDurably(join(draft, START), [await startNote(target, draft)]);
    await syncFolder(draft);
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { recursive: true, force: true });
    throw fileError("write", target, error instanceof EddyError ? error.cause : error);
  }
  await syncFolder(dirname(target));
}

/** Call it once all else in `target` is on the disk. */
export async function markFinished(target: string, source: string): Promise<void> {
  await replaceFile(join(target, END), `Copied by Eddy from ${source}\n`);
  await syncFolder(target);
}

/** Where a finished copy came from, if Eddy made it. */
export async function originOf(target: string): Promise<string | undefined> {
  return /^Copied by Eddy from (.*)\n$/s.exec(await readFile(join(target, END), "utf8"))?.[1];
}

/** Empties an unfinished copy. The start marker stays, so that it is still unfinished if this gets cut short. */
export async function wipe(target: string): Promise<void> {
  for (const name of await readdir(target)) {
    if (name !== START) await rm(join(target, name), { recursive: true, force: true });
  }
}

/** A hidden file beside `target`, such as its lock. */
export function companionOf(target: string, role: string): string {
  return join(dirname(target), `.${basename(target)}.eddy-${role}`);
}

/** Waits until a folder's entries are on the disk, where the system offers that. */
export async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, "r");
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!["EPERM", "EACCES", "EISDIR", "EINVAL", "ENOTSUP"].includes(codeOf(error) ?? "")) {
      throw fileError("write", path, error);
    }
  }
}
