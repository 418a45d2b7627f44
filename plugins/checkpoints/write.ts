// A checkpoint is written aside, flushed, and renamed into place. Names that start with a dot are work in progress.
import { existsSync } from "node:fs";
import { cp, mkdir, open, readdir, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { EddyError, fileError, type Values, writeDurably } from "../../core/mod.ts";
import { encodeSafetensors } from "../formats/mod.ts";
import { FORMAT_VERSION, formatManifest, MANIFEST, type Manifest, sha256, STATE, tensorFile } from "./manifest.ts";

/** What goes into a checkpoint. */
export interface Contents extends Omit<Manifest, "format_version" | "files"> {
  /** Sets of tensors by name. */
  readonly tensors: Readonly<Record<string, Values>>;
  /** Makes it a full state. */
  readonly state?: unknown;
}

/** Where a checkpoint lies while it is being written, replaced or removed. */
export function aside(folder: string, purpose: "new" | "old" | "gone"): string {
  return join(dirname(folder), `.${purpose}.${basename(folder)}`);
}

/** Makes a file or the names in a folder last through a power cut. */
async function flush(path: string): Promise<void> {
  // Windows and some network file systems cannot open or flush a folder.
  const handle = await open(path, "r").catch(() => undefined);
  await handle?.sync().catch(() => {});
  await handle?.close();
}

/** Has `fill` write a folder aside, and then puts it in the place of `folder`. */
async function publish(folder: string, fill: (draft: string) => Promise<void>): Promise<void> {
  const [draft, old] = [aside(folder, "new"), aside(folder, "old")];
  try {
    await rm(draft, { recursive: true, force: true });
    await mkdir(draft, { recursive: true });
    await fill(draft);
    await flush(draft);
    // No system swaps two folders in one step. Should the process die in between, `tidy` puts the old one back.
    if (existsSync(folder)) await rename(folder, old);
    await rename(draft, folder);
    await flush(dirname(folder));
    await rm(old, { recursive: true, force: true });
  } catch (error) {
    await tidy(dirname(folder)).catch(() => {});
    const { message } = fileError("save the checkpoint", folder, error instanceof EddyError ? error.cause : error);
    throw new EddyError(`${message}. Earlier checkpoints are unharmed.`, { cause: error });
  }
}

/** Writes the checkpoint `folder`, in place of any of that name. It appears whole or not at all. */
export function writeCheckpoint(folder: string, { tensors, state, ...about }: Contents): Promise<void> {
  return publish(folder, async (draft) => {
    const files: Record<string, Manifest["files"][string]> = {};
    const add = async (name: string, pieces: readonly Uint8Array[]) => {
      await writeDurably(join(draft, name), pieces);
      files[name] = { bytes: pieces.reduce((sum, piece) => sum + piece.length, 0), sha256: sha256(pieces) };
    };
    for (const [set, values] of Object.entries(tensors)) {
      await add(tensorFile(set), encodeSafetensors(Object.fromEntries(values)));
    }
    // With no line end in it, its checksum survives a tool that converts those.
    if (state !== undefined) await add(STATE, [new TextEncoder().encode(JSON.stringify(state))]);
    await writeDurably(join(draft, MANIFEST), [formatManifest({ format_version: FORMAT_VERSION, ...about, files })]);
  });
}

/** Copies a checkpoint, with the same care as writing one. */
export function copyCheckpoint(source: string, folder: string): Promise<void> {
  return publish(folder, async (draft) => {
    for (const name of await readdir(source)) {
      await cp(join(source, name), join(draft, name));
      await flush(join(draft, name));
    }
  });
}

/** Removes a checkpoint so that no half of it is ever seen. */
export async function removeCheckpoint(folder: string): Promise<void> {
  await rename(folder, aside(folder, "gone"));
  await rm(aside(folder, "gone"), { recursive: true, force: true });
}

/** Clears up after a save that was cut short. Only the process that holds the run's lock may call it. */
export async function tidy(checkpoints: string): Promise<void> {
  for (const name of existsSync(checkpoints) ? await readdir(checkpoints) : []) {
    const [, purpose, original] = /^\.(new|old|gone)\.(.+)$/.exec(name) ?? [];
    if (purpose === "old" && !existsSync(join(checkpoints, original))) {
      await rename(join(checkpoints, name), join(checkpoints, original));
    } else if (purpose) await rm(join(checkpoints, name), { recursive: true, force: true });
  }
}
