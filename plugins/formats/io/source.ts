import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { EddyError, fileError, formatShape, type Shape, sizeOf } from "../../../core/mod.ts";
import type { DType, StoredArray } from "../stored_array.ts";
import { decode, widthOf } from "./elements.ts";

/** Bytes that can be read by range. Reads block: for the small files of a dataset that is several times faster. */
export interface Source {
  /** What messages call it. */
  readonly name: string;
  readonly size: number;
  /** Fills `target` from a range that the caller has checked. */
  readInto(target: Uint8Array, position: number): void;
}

/** One system call moves less than 2 GiB. */
const LARGEST_READ = 2 ** 30;

/** Opens a file; the caller closes it. */
export function openSource(path: string): Source & { close(): void } {
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw fileError("read", path, error);
    }
  };
  const descriptor = attempt(() => openSync(path, "r"));
  // The system hands out a closed descriptor's number again, for another file.
  let open = true;
  return {
    name: path,
    size: fstatSync(descriptor).size,
    readInto(target, position) {
      if (!open) throw new Error(`${path} is read after it was closed`);
      for (let done = 0; done < target.length;) {
        const piece = target.subarray(done, done + LARGEST_READ);
        const count = attempt(() => readSync(descriptor, piece, 0, piece.length, position + done));
        if (count === 0) fail(this, "the file became shorter while it was read");
        done += count;
      }
    },
    close() {
      if (open) closeSync(descriptor);
      open = false;
    },
  };
}

/** Runs `read` on an open file. */
export async function withSource<T>(path: string, read: (source: Source) => T | Promise<T>): Promise<T> {
  const source = openSource(path);
  try {
    if (source.size === 0) fail(source, "the file is empty");
    return await read(source);
  } catch (error) {
    if (error instanceof EddyError && isLfsPointer(source)) {
      fail(source, "this is a Git LFS pointer, not the data. Run `git lfs pull`.");
    }
    // How both engines refuse a typed array.
    if (!(error instanceof RangeError && /allocation failed|out of memory/i.test(error.message))) throw error;
    throw new EddyError(`${path}: its arrays do not fit into this machine's memory`, { cause: error });
  } finally {
    source.close();
  }
}

function isLfsPointer(source: Source): boolean {
  if (source.size > 1024) return false;
  return /^version \S+git-lfs/.test(String.fromCharCode(...readRange(source, 0, source.size, "the file")));
}

/** Bytes in memory as a source. */
export function memorySource(name: string, bytes: Uint8Array): Source {
  return {
    name,
    size: bytes.length,
    readInto: (target, position) => target.set(bytes.subarray(position, position + target.length)),
  };
}

/** Throws an error that names the file. */
export function fail(source: Pick<Source, "name">, message: string): never {
  throw new EddyError(`${source.name}: ${message}`);
}

/** Words from a file as a message shows them: quoted, short, and without control characters. */
export function quote(text: string): string {
  const shown = text.length > 80 ? `${text.slice(0, 80)}…` : text;
  return `"${shown.replace(/\p{Cc}/gu, "?")}"`;
}

/** Throws unless the source has `length` bytes at `position`. It comes before any allocation that a header asks for. */
export function checkRange(source: Source, position: number, length: number, what: string): void {
  if (position >= 0 && length >= 0 && position + length <= source.size) return;
  const found = Math.max(0, source.size - position);
  fail(source, `cut off or damaged: expected ${length} bytes for ${what} at byte ${position}, found ${found}`);
}

/** A range in memory of its own, and therefore aligned. */
export function readRange(source: Source, position: number, length: number, what: string): Uint8Array {
  checkRange(source, position, length, what);
  const bytes = new Uint8Array(length);
  source.readInto(bytes, position);
  return bytes;
}

/** The type, shape and byte order of a packed array. */
export interface Layout {
  readonly dtype: DType;
  readonly shape: Shape;
  readonly littleEndian: boolean;
}

/** The packed array at `position`. */
export function readPacked(source: Source, position: number, layout: Layout, what: string): StoredArray {
  const { dtype, shape, littleEndian } = layout;
  const length = sizeOf(shape) * widthOf(dtype);
  const bytes = readRange(source, position, length, `${what} (${dtype} ${formatShape(shape)})`);
  return { dtype, shape, data: decode(bytes, dtype, littleEndian) };
}
