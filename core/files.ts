import { open, readFile, rename, rm } from "node:fs/promises";
import { codeOf, EddyError, messageOf } from "./errors.ts";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "a part of the path is a file, not a folder",
  EEXIST: "something of that name is in the way",
  EISDIR: "it is a folder, not a file",
  EACCES: "permission denied",
  EPERM: "permission denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
};

/** A failed file operation as an error for the user, such as `fileError("read", path, error)`. */
export function fileError(verb: string, path: string, cause: unknown): EddyError {
  return new EddyError(`${path}: cannot ${verb}: ${REASONS[codeOf(cause) ?? ""] ?? messageOf(cause)}`, { cause });
}

/** The bytes of a file; a failure names the file. */
export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    const { buffer, byteOffset, byteLength } = await readFile(path);
    return new Uint8Array(buffer, byteOffset, byteLength);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** A text file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. Line ends become `\n`. */
export async function readText(path: string): Promise<string> {
  const bytes = await readBytes(path);
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const line = text.slice(0, text.indexOf("\ufffd")).split(/\r\n?|\n/).length;
    throw new EddyError(`${path}:${line}: this is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`);
  }
}

function encodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return "utf-8";
}

/** Writes a file and waits until it is on the disk. */
export async function writeDurably(path: string, pieces: readonly (Uint8Array | string)[]): Promise<void> {
  try {
    const file = await open(path, "w");
    try {
      for (const piece of pieces) await file.writeFile(piece);
      await file.sync();
    } finally {
      await file.close();
    }
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** Replaces a file so that, whatever happens, it holds either all of its old content or all of the new. */
export async function replaceFile(path: string, content: string): Promise<void> {
  const draft = `${path}.draft`;
  try {
    await writeDurably(draft, [content]);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw fileError("write", path, error instanceof EddyError ? error.cause : error);
  }
}
