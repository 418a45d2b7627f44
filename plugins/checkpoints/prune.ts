import { rm } from "node:fs/promises";
import { join } from "node:path";
import { replaceFile } from "../../core/mod.ts";
import { checkpointsOf, listCheckpoints } from "./find.ts";
import { formatManifest, MANIFEST, type Manifest, readManifest, STATE, tensorFile } from "./manifest.ts";
import { removeCheckpoint } from "./write.ts";

// One to go on from, and one more in case the newest turns out damaged.
const FULL_STATES = 2;

/** Leaves a run its newest full states, and of the older ones what each was asked to keep. */
export async function prune(run: string): Promise<void> {
  let seen = 0;
  for (const name of listCheckpoints(run).positions.toReversed()) {
    const folder = join(checkpointsOf(run), name);
    // What cannot be read is not ours to judge.
    const manifest = await readManifest(folder).catch(() => undefined);
    if (!manifest || !(STATE in manifest.files) || ++seen <= FULL_STATES || manifest.keep.includes("all")) continue;
    await (manifest.keep.length === 0 ? removeCheckpoint(folder) : thin(folder, manifest));
  }
}

async function thin(folder: string, manifest: Manifest): Promise<void> {
  const kept = manifest.keep.map(tensorFile);
  const files = Object.fromEntries(Object.entries(manifest.files).filter(([name]) => kept.includes(name)));
  // The manifest goes first: a file that it does not list does no harm, one that it misses would.
  await replaceFile(join(folder, MANIFEST), formatManifest({ ...manifest, files }));
  for (const name of Object.keys(manifest.files)) {
    if (!kept.includes(name)) await rm(join(folder, name), { force: true });
  }
}
