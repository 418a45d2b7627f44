// What a source consists of: a folder, archives, or both.
import { existsSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { EddyError, fileError } from "../../../core/mod.ts";
import { namesIn, walk } from "../walk.ts";
import { archivePart } from "./archive.ts";
import type { Item, Part } from "./transfer.ts";

/** `raw` is a plain folder, `zip` one archive, `zips` a folder of archives. */
export type SourceFormat = "raw" | "zip" | "zips";

const PIECE = 2 ** 20;

/** Whether there is a folder at `path`. */
export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

/** The archive that stands for the folder `path`, if there is one. */
export function archiveFor(path: string): string | undefined {
  return [path, `${path}.zip`, `${path}.ZIP`].find((name) => isZipName(name) && existsSync(name) && !isFolder(name));
}

function isZipName(name: string): boolean {
  return /\.zip$/i.test(name);
}

/** The parts of the source at `path`, in the order in which they are written. */
export async function partsOf(path: string): Promise<{ format: SourceFormat; parts: Part[] }> {
  if (!isFolder(path)) {
    const archive = archiveFor(path);
    if (archive) return { format: "zip", parts: [archivePart(archive)] };
    throw new EddyError(
      `${path}: expected a folder to copy, or ${path}.zip, and found neither. Check the global path.`,
    );
  }
  // macOS leaves `.DS_Store`, and a `._a.zip` beside `a.zip` that is no archive.
  const names = (await namesIn(path)).filter((name) => !/^\.(_|DS_Store$)/.test(name));
  const zips = names.filter((name) => isZipName(name) && !isFolder(join(path, name)));
  if (zips.length < Math.max(1, Math.floor(names.length / 2))) return { format: "raw", parts: [folderPart(path, [])] };
  return { format: "zips", parts: [folderPart(path, zips), ...zips.map((name) => archivePart(join(path, name)))] };
}

function folderPart(root: string, except: readonly string[]): Part {
  const skipped = new Set(except);
  const list = async () =>
    (await walk(root)).filter(({ name }) => !skipped.has(name)).map(({ name, isFolder, size, modified }): Item =>
      isFolder
        ? { type: "directory", name }
        : { type: "file", name, size, modified, stream: () => piecesOf(join(root, name), size) }
    );
  let items: Item[] | undefined;
  return async (use) => use(items ??= await list());
}

async function* piecesOf(path: string, size: number): AsyncGenerator<Uint8Array> {
  const failed = (error: unknown) => Promise.reject(fileError("read", path, error));
  const file = await open(path, "r").catch(failed);
  try {
    // One byte more than expected shows a file that has grown.
    const buffer = new Uint8Array(Math.min(PIECE, size + 1));
    for (let done = 0; done < size;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, null).catch(failed);
      if (bytesRead === 0 || (done += bytesRead) > size) {
        throw new EddyError(`${path}: it changed while it was copied. Start again once nothing writes to it.`);
      }
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}
