import { openSource } from "../io/source.ts";
import { readMemberBytes, streamMember } from "./contents.ts";
import { readDirectory } from "./directory.ts";

/** A file, folder or symbolic link in an archive. */
export interface ZipEntry {
  /** The path as the archive gives it, with `/` between its parts. It may be absolute or hold `..`: check it before use. */
  readonly name: string;
  /** What it would be on a disk. */
  readonly type: "file" | "directory" | "link";
  /** The unpacked size in bytes. */
  readonly size: number;
  /** The contents in pieces. It throws at the end if their size or CRC is wrong, so trust none before that. */
  stream(): AsyncIterable<Uint8Array>;
  /** The whole contents, checked in the same way. */
  bytes(): Promise<Uint8Array>;
}

/** An open archive. Its entries can be read in any order and at the same time, until it is closed. */
export interface ZipArchive {
  /** All that it lists. */
  readonly entries: readonly ZipEntry[];
  /** Closes the file. */
  close(): void;
}

/** Reads the directory of an archive. */
export function openArchive(path: string): ZipArchive {
  const source = openSource(path);
  try {
    const entries = readDirectory(source).map((member): ZipEntry => {
      // Some Windows tools write backslashes.
      const name = member.name.replaceAll("\\", "/");
      return {
        name,
        type: member.isLink ? "link" : name.endsWith("/") ? "directory" : "file",
        size: member.size,
        stream: () => streamMember(source, member),
        bytes: () => readMemberBytes(source, member),
      };
    });
    return { entries, close: source.close };
  } catch (error) {
    source.close();
    throw error;
  }
}
