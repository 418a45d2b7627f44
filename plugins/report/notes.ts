// The files in a run's `report/` folder, which keep what a page needs beyond the config and the metrics.
import { existsSync } from "node:fs";
import { mkdir, readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { EddyError, fileError, readText, replaceFile } from "../../core/mod.ts";
import type { Progress, ShownField } from "./content.ts";

const VERSION = 1;
const PROGRESS = "progress.json";

const pathOf = (run: string, name = "") => join(run, "report", name);

async function write(path: string, note: object): Promise<void> {
  await mkdir(dirname(path), { recursive: true }).catch((error) => Promise.reject(fileError("write", path, error)));
  await replaceFile(path, JSON.stringify({ version: VERSION, note }));
}

async function read<Note>(path: string): Promise<Note> {
  const text = await readText(path);
  const stored = await Promise.resolve(text).then(JSON.parse).catch(() => undefined);
  if (stored?.version === VERSION && stored.note) return stored.note;
  const fault = stored?.version > VERSION ? "comes from a later Eddy" : "is damaged";
  throw new EddyError(`${path} ${fault}, so the report goes without it.`);
}

export function writeProgress(run: string, progress: Progress): Promise<void> {
  return write(pathOf(run, PROGRESS), progress);
}

export async function readProgress(run: string): Promise<Progress | undefined> {
  return existsSync(pathOf(run, PROGRESS)) ? await read(pathOf(run, PROGRESS)) : undefined;
}

/** Replaces the samples that an earlier evaluation of the same field has left. */
export function writeField(run: string, shown: ShownField): Promise<void> {
  const name = [shown.dataset, shown.field, shown.weights].filter(Boolean).join(" ");
  const safe = name.replace(/[^a-z0-9_]/g, (sign) => sign === " " ? "." : `-${sign.charCodeAt(0).toString(16)}-`);
  return write(pathOf(run, `samples.${safe}.json`), shown);
}

/** The fields that can be read. `warn` hears of the others. */
export async function readFields(run: string, warn: (error: unknown) => void): Promise<ShownField[]> {
  const names = (await readdir(pathOf(run)).catch(() => [])).filter((name) => /^samples\..*\.json$/.test(name));
  const fields = await Promise.all(names.sort().map((name) => read<ShownField>(pathOf(run, name)).catch(warn)));
  return fields.filter((field) => field !== undefined) as ShownField[];
}
