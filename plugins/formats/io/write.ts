import { randomUUID } from "node:crypto";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { fileError } from "../../../core/mod.ts";

const LARGEST_WRITE = 2 ** 30;

/** Writes the pieces, making the folder if need be. The file appears under its name only when it is whole. */
export async function writePieces(path: string, pieces: readonly Uint8Array[]): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
  try {
    await mkdir(dirname(path), { recursive: true });
    const file = await open(temporary, "wx");
    try {
      for (const piece of pieces) {
        for (let at = 0; at < piece.length;) {
          at += (await file.write(piece.subarray(at, at + LARGEST_WRITE))).bytesWritten;
        }
      }
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw fileError("write", path, error);
  }
}
