// The entries of a zip archive as items that cannot reach outside the folder they are unpacked into.
import process from "node:process";
import { EddyError } from "../../../core/mod.ts";
import { openZip, type ZipEntry } from "../../formats/mod.ts";
import { secondsOf, statOf } from "../walk.ts";
import { isMarker } from "./markers.ts";
import type { Item, Part } from "./transfer.ts";

const LONGEST_LINK = 4096;

/** The archive at `path`. It is open only while it is used, since a source can have thousands. */
export function archivePart(path: string): Part {
  return async (use) => {
    const modified = secondsOf(await statOf(path));
    const archive = await openZip(path);
    try {
      // Of two entries with one name, the later counts.
      const items = new Map<string, Item>();
      for (const entry of archive.entries) {
        const item = await itemOf(entry, path, modified);
        if (item) items.set(item.name, item);
      }
      await use([...items.values()]);
    } finally {
      archive.close();
    }
  };
}

async function itemOf(entry: ZipEntry, archive: string, modified: number): Promise<Item | undefined> {
  const refuse = (how: string) =>
    new EddyError(
      `${archive}: the entry ${JSON.stringify(entry.name)} ${how} outside the folder it is unpacked into. ` +
        "Pack the archive again with plain relative paths.",
    );
  const parts = partsOf(entry.name);
  if (!parts || parts.includes("..")) throw refuse("points");
  if (parts.length === 0 || parts.some(isMarker)) return undefined;
  const name = parts.join("/");
  if (entry.type === "directory") return { type: "directory", name };
  if (entry.type === "file") return { type: "file", name, size: entry.size, modified, stream: () => entry.stream() };

  const steps = entry.size <= LONGEST_LINK ? partsOf(new TextDecoder().decode(await entry.bytes())) : undefined;
  const ups = steps?.filter((step) => step === "..").length ?? 0;
  // After a name, which may be a link itself, there is no telling where `..` leads.
  if (!steps || ups >= parts.length || steps.slice(ups).includes("..")) throw refuse("is a link that can lead");
  return { type: "link", name, to: steps.join("/") || "." };
}

/** The parts of a path, or nothing if some system would not take it as a relative one. */
function partsOf(path: string): string[] | undefined {
  const parts = path.split(/[\\/]/).filter((part) => part !== "" && part !== ".");
  const isRooted = /^[\\/]/.test(path) || /^[a-z]:/i.test(parts[0] ?? "");
  // Windows drops trailing dots and spaces, and takes what follows a colon for a stream of another file.
  const isOdd = (part: string) =>
    /^\.\.[. ]+$/.test(part) || part.includes("\0") || (process.platform === "win32" && part.includes(":"));
  return isRooted || parts.some(isOdd) ? undefined : parts;
}
