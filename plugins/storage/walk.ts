import type { BigIntStats } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { EddyError, fileError } from "../../core/mod.ts";
import { isMarker } from "./copy/markers.ts";

/** A file or folder below another folder. */
export interface Found {
  /** From that folder, with `/` between its parts. */
  readonly name: string;
  readonly isFolder: boolean;
  readonly size: number;
  /** In whole seconds, which is all that survives every way of moving a file. */
  readonly modified: number;
}

const AT_ONCE = 16;

/** All below `root` but markers, sorted, each folder before its contents. Symbolic links are followed. */
export async function walk(root: string): Promise<Found[]> {
  const found: Found[] = [];
  async function visit(prefix: string, stats: BigIntStats, above: readonly string[]): Promise<void> {
    const [folder, identity] = [join(root, prefix), `${stats.dev}:${stats.ino}`];
    if (stats.ino !== 0n && above.includes(identity)) {
      throw new EddyError(`${folder}: this link leads back to a folder above it. Remove the link.`);
    }
    const names = await namesIn(folder);
    const all = new Array<BigIntStats>(names.length);
    await inParallel(names, async (name, at) => void (all[at] = await statOf(join(folder, name))));
    for (const [at, own] of all.entries()) {
      const [name, isFolder] = [prefix + names[at], own.isDirectory()];
      if (!isFolder && !own.isFile()) continue;
      found.push({ name, isFolder, size: isFolder ? 0 : Number(own.size), modified: secondsOf(own) });
      if (isFolder) await visit(`${name}/`, own, [...above, identity]);
    }
  }
  await visit("", await statOf(root), []);
  return found;
}

/** The sorted names in a folder, without markers. */
export async function namesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error) => Promise.reject(fileError("read", folder, error)));
  return names.filter((name) => !isMarker(name)).sort();
}

/** The facts about a file; a failure names it. */
export function statOf(path: string): Promise<BigIntStats> {
  return stat(path, { bigint: true }).catch((error) => Promise.reject(fileError("read", path, error)));
}

/** When a file was last changed, in whole seconds. */
export function secondsOf(stats: BigIntStats): number {
  return Number(stats.mtimeMs / 1000n);
}

/** Works on a few items at a time, which hides the delay of a network disk. Nothing still runs when it throws. */
export async function inParallel<Item>(
  items: readonly Item[],
  work: (item: Item, at: number) => Promise<void>,
): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    while (next < items.length && failures.length === 0) {
      const at = next++;
      await work(items[at], at).catch((error) => failures.push(error));
    }
  }
  await Promise.all(Array.from({ length: Math.min(AT_ONCE, items.length) }, lane));
  if (failures.length > 0) throw failures[0];
}
