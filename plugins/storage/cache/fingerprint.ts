// Names what lies below a cache, wherever its files are, so that processes share entries only if they would load the same.
import { createHash } from "node:crypto";
import { createReadStream, existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Context, EddyError, fileError, type Getter, Random } from "../../../core/mod.ts";
import { resolveRoot } from "../root.ts";
import { readDatasetPaths } from "../settings.ts";
import { type Found, inParallel, secondsOf, statOf, walk } from "../walk.ts";
import { encode } from "./encoding.ts";
import type { Place } from "./place.ts";

/** Fields of a dataset that act above its wrappers. */
const ABOVE = ["pipeline", "sampler", "included_properties", "excluded_properties", "wrappers", "dataset_wrappers"];
const PATH_FIELD = /(^|_)(root|path|file|folder|dir|directory)s?$/;
/** Up to this size, data is known by its contents; beyond it, by its files' names, sizes and times of change. */
const MOST_BYTES_READ = 256e6;

/** A short name for text and bytes, one after the other. */
export function digest(...pieces: readonly (string | Uint8Array)[]): string {
  return pieces.reduce((hash, piece) => hash.update(piece), createHash("sha256")).digest("hex").slice(0, 32);
}

/** Of the dataset's config and the wrappers before the cache, with the files that they name in place of their paths. */
export async function configFingerprint({ dataset, earlier }: Place, context: Context): Promise<string> {
  const own = Object.fromEntries(Object.entries(dataset).filter(([field]) => !ABOVE.includes(field)));
  const described = JSON.stringify(
    await located({ ...own, ...earlier.length > 0 && { wrappers: earlier } }, "", context),
  );
  // A wrapper may pick or relabel a few samples by the run's seed, which a look at some of them could miss.
  return digest(described, described.includes('wrappers":') ? String(context.seed) : "");
}

async function located(value: unknown, field: string, context: Context): Promise<unknown> {
  if (typeof value !== "object" || value === null) {
    if (!PATH_FIELD.test(field) || !existsSync(String(value))) return value;
    const path = resolve(String(value));
    return context.once(`storage.files ${path}`, () => filesFingerprint(path, context));
  }
  if (Array.isArray(value)) return Promise.all(value.map((item) => located(item, field, context)));
  const fields: Record<string, unknown> = { ...value };
  const identifier = String(fields.identifier);
  if (fields.identifier && Object.hasOwn((await readDatasetPaths(context.config)).global_dataset_paths!, identifier)) {
    Object.assign(fields, { identifier: null, root: await resolveRoot({ identifier }, context) });
  }
  const names = Object.keys(fields).filter((name) => (fields[name] ?? null) !== null).sort();
  return Object.fromEntries(
    await Promise.all(names.map(async (name) => [name, await located(fields[name], name, context)])),
  );
}

async function filesFingerprint(path: string, { log }: Context): Promise<string> {
  try {
    const stats = await statOf(path);
    const files: Found[] = stats.isDirectory()
      ? (await walk(path)).filter(({ isFolder }) => !isFolder)
      : [{ name: "", isFolder: false, size: Number(stats.size), modified: secondsOf(stats) }];
    const isSmall = files.reduce((total, { size }) => total + size, 0) <= MOST_BYTES_READ;
    const marks: unknown[] = files.map(({ modified }) => modified);
    if (isSmall) await inParallel(files, async ({ name }, at) => void (marks[at] = await contentsOf(join(path, name))));
    const hash = createHash("sha256");
    files.forEach(({ name, size }, at) => hash.update(JSON.stringify([name, size, marks[at]])));
    return hash.digest("hex");
  } catch (error) {
    if (!(error instanceof EddyError)) throw error;
    // The dataset may never need that file.
    log.warn(
      `${error.message}. The cache knows ${path} by its path alone, so raise its version when the data changes.`,
    );
    return path;
  }
}

async function contentsOf(path: string): Promise<string> {
  const hash = createHash("sha256");
  try {
    for await (const piece of createReadStream(path)) hash.update(piece);
  } catch (error) {
    throw fileError("read", path, error);
  }
  return hash.digest("hex");
}

/** Of a property's first, middle and last value. They show what no config does: computed figures, and edited code. */
export async function valuesFingerprint(get: Getter, length: number): Promise<string> {
  const marks = [];
  for (const index of new Set([0, Math.floor(length / 2), length - 1])) {
    try {
      marks.push(digest(encode(await get(index, { ctx: {}, random: Random.of("fingerprint", index) }))));
    } catch {
      // A later wrapper may leave this sample out. If it is ever asked for, that read reports the failure.
      marks.push("failed");
    }
  }
  return digest(`${length} ${marks}`);
}
