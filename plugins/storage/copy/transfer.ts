// Writes the parts of a source into a folder, and returns only when all of it is on the disk.
import { mkdir, open, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { EddyError, fileError } from "../../../core/mod.ts";
import { inParallel } from "../walk.ts";
import { syncFolder } from "./markers.ts";

/** One thing to write. `name` is relative and has no `..`; a piece of `stream` is good until the next is asked for. */
export type Item =
  & { readonly name: string }
  & (
    | { readonly type: "directory" }
    | { readonly type: "link"; readonly to: string }
    | { readonly type: "file"; readonly size: number; readonly modified: number; stream(): AsyncIterable<Uint8Array> }
  );

/** Opens a folder or an archive, and lends its items to `use`. */
export type Part = (use: (items: readonly Item[]) => void | Promise<void>) => Promise<void>;

/** The bytes of all files. It opens every part, so a bad entry is refused before anything is written. */
export async function bytesOf(parts: readonly Part[]): Promise<number> {
  let total = 0;
  for (const part of parts) {
    await part((items) => items.forEach((item) => total += item.type === "file" ? item.size : 0));
  }
  return total;
}

/** Writes all parts into the folder `target`, telling `advance` of the bytes as they go. */
export async function transfer(
  parts: readonly Part[],
  target: string,
  advance: (bytes: number) => void,
): Promise<void> {
  const folders = new Set([target]);
  async function makeFolder(path: string): Promise<void> {
    if (folders.has(path)) return;
    await makeFolder(dirname(path));
    await writing(path, () => mkdir(path, { recursive: true }));
    folders.add(path);
  }

  const links = new Map<string, string>();
  for (const part of parts) {
    await part(async (items) => {
      for (const item of items) {
        const path = join(target, item.name);
        await makeFolder(item.type === "directory" ? path : dirname(path));
        if (item.type === "link") links.set(path, item.to);
      }
      await inParallel(items.filter((item) => item.type === "file"), ({ name, modified, stream }) => {
        const path = join(target, name);
        return writing(path, () => writeFile(path, stream(), modified, advance));
      });
    });
  }
  // Links come after all else, so that nothing is ever written through one.
  for (const [path, to] of links) await writing(path, () => symlink(to, path));
  await inParallel([...folders], syncFolder);
}

async function writeFile(
  path: string,
  pieces: AsyncIterable<Uint8Array>,
  modified: number,
  advance: (bytes: number) => void,
): Promise<void> {
  const file = await open(path, "w");
  try {
    for await (const piece of pieces) {
      for (let at = 0; at < piece.length;) at += (await file.write(piece, at, piece.length - at)).bytesWritten;
      advance(piece.length);
    }
    // The copies on all nodes then look alike, and share their entries in a Redis cache.
    await file.utimes(modified, modified);
    await file.sync();
  } finally {
    await file.close();
  }
}

async function writing(path: string, action: () => Promise<unknown>): Promise<void> {
  try {
    await action();
  } catch (error) {
    throw error instanceof EddyError ? error : fileError("write", path, error);
  }
}
