import type { NdArray } from "../../../core/mod.ts";
import { fail, memorySource, quote, type Source } from "../io/source.ts";
import { writePieces } from "../io/write.ts";
import { type StoredArray, toStored } from "../stored_array.ts";
import { readMemberBytes } from "../zip/contents.ts";
import { readDirectory } from "../zip/directory.ts";
import { encodeZip } from "../zip/encode.ts";
import { encodeNpy, holdsText, parseNpy } from "./npy.ts";
import type { ArrayFile } from "./read_arrays.ts";

/** The arrays of an `.npz` file. */
export function openArrays(source: Source): ArrayFile {
  const all = readDirectory(source);
  const members = all.filter(({ name }) => name.endsWith(".npy") && !name.startsWith("__MACOSX/"));
  if (members.length === 0 && all.length > 0) fail(source, "expected .npy files in the archive, found none");
  const arrays = new Map(members.map((member) => [member.name.slice(0, -".npy".length), async () => {
    const npy = memorySource(`${source.name}: ${quote(member.name)}`, await readMemberBytes(source, member));
    return holdsText(npy) ? undefined : parseNpy(npy);
  }]));
  return { arrays };
}

/** Writes the arrays uncompressed. */
export function writeNpz(path: string, arrays: Record<string, StoredArray | NdArray>): Promise<void> {
  const members = Object.entries(arrays).map(([name, array]) => [`${name}.npy`, encodeNpy(toStored(array))] as const);
  return writePieces(path, encodeZip(members));
}
