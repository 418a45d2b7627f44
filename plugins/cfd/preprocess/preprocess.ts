// Converts the cases of a raw download side by side. A sample's folder appears only when it is whole.
import { existsSync, statSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { availableParallelism, totalmem } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { ConfigError, createLog, EddyError, fileError, type Log, readText, replaceFile } from "../../../core/mod.ts";
import { suggest, tryLock } from "../../../core/mod.ts";
import type { Case, Places } from "./layout.ts";
import { LAYOUTS } from "./layouts.ts";
import { convert, type Outcome, startWorker } from "./worker.ts";

/** What to convert. */
export interface PreprocessOptions {
  /** `shapenet_car`, `ahmedml`, `drivaerml`, `drivaernet` or `emmi_wing`. */
  readonly dataset: string;
  /** The folder with the results as they are published. */
  readonly raw: string;
  /** Becomes the dataset's `root`. */
  readonly out: string;
  /** Cases at a time; by default one for each core, as far as the memory goes. */
  readonly workers?: number;
  /** For AhmedML, DrivAerML and DrivAerNet++: keeps one in so many cells or points; 10 by default. */
  readonly subsampleFactor?: number;
  /** Hears of progress and of cases that fail. */
  readonly log?: Log;
}

/** The names of the cases, by what became of them. */
export interface Preprocessed {
  /** This call has converted these. */
  readonly converted: readonly string[];
  /** An earlier call has converted these. */
  readonly kept: readonly string[];
  /** The dataset's own rules exclude these. */
  readonly leftOut: readonly string[];
  /** The log has the reasons. */
  readonly failed: readonly string[];
}

/** A guess at the memory that a case takes for each byte of its files. */
const MEMORY_PER_BYTE = 3;

/** The name of a layout, from that or from its dataset's kind. */
function layoutName(given: string): string {
  const plain = (name: string) => name.split(".").at(-1)!.toLowerCase().replace(/[^a-z]|dataset$/g, "");
  const name = Object.keys(LAYOUTS).find((name) => plain(name) === plain(given));
  if (name) return name;
  throw new ConfigError(`unknown dataset "${given}". ${suggest(given, Object.keys(LAYOUTS))}`);
}

function defaultWorkers(cases: readonly Case[]): number {
  const sizeOf = (file: string) => statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const largest = Math.max(1, ...cases.map(({ files }) => files.reduce((sum, file) => sum + sizeOf(file), 0)));
  return Math.max(1, Math.min(availableParallelism(), Math.floor(totalmem() / (MEMORY_PER_BYTE * largest))));
}

function progress(total: number, log: Log): (name: string) => void {
  const started = performance.now();
  let done = 0;
  return (name) => {
    const seconds = Math.round((performance.now() - started) / 1000 / ++done * (total - done));
    const left = seconds < 100 ? `${seconds} s` : `${Math.round(seconds / 60)} min`;
    const line = `${done}/${total} ${name}${done < total ? `, ${left} to go` : ""}`;
    if (log.interactive) log.status(line);
    else if (done === total || done % Math.ceil(total / 100) === 0) log.info(line);
  };
}

type Settings = { readonly dataset: string; readonly subsampleFactor: number };

async function convertAll(cases: readonly Case[], workers: number, settings: Settings, { out, scratch, log }: Places) {
  const outcomes = new Map<string, Outcome>();
  const [waiting, report] = [cases.values(), progress(cases.length, log)];
  async function lane(number: number): Promise<void> {
    const worker = workers > 1 ? startWorker() : undefined;
    const draft = join(scratch, `draft ${number}`);
    try {
      for (const { name, files } of waiting) {
        await rm(draft, { recursive: true, force: true });
        await mkdir(draft, { recursive: true });
        const job = { name, files, draft, subsampleFactor: settings.subsampleFactor };
        const outcome = await (worker?.convert ?? convert)(settings.dataset, job);
        outcomes.set(name, outcome);
        if (outcome.failure) log.warn(`${name} failed: ${outcome.failure}`);
        else if (outcome.leftOut) log.warn(`${name} is left out: ${outcome.leftOut}`);
        else {
          await mkdir(dirname(join(out, name)), { recursive: true });
          await rename(draft, join(out, name));
        }
        report(name);
      }
    } finally {
      worker?.close();
    }
  }
  const lanes = await Promise.allSettled(Array.from({ length: workers }, (_, number) => lane(number)));
  log.status("");
  for (const lane of lanes) {
    if (lane.status === "fulfilled") continue;
    throw lane.reason instanceof EddyError ? lane.reason : fileError("write into it", out, lane.reason);
  }
  return outcomes;
}

/** Samples that were made with other settings must not be taken for finished ones. */
async function claim(out: string, { dataset, subsampleFactor }: Settings): Promise<void> {
  const file = join(out, "preprocessed_with.txt");
  const wanted = dataset + (LAYOUTS[dataset].subsamples ? ` --subsample-factor ${subsampleFactor}` : "");
  const earlier = existsSync(file) ? (await readText(file)).trim() : wanted;
  if (earlier !== wanted) throw new ConfigError(`${out} was begun with "${earlier}". Use the same, or another folder.`);
  await replaceFile(file, `${wanted}\n`);
}

async function convertMissing(settings: Settings, places: Places, workers?: number): Promise<Preprocessed> {
  const { raw, out, log } = places;
  const layout = LAYOUTS[settings.dataset];
  const cases = await layout.cases(places);
  if (cases.length === 0) {
    throw new ConfigError(`${raw} holds no case of ${settings.dataset}: expected ${layout.expected}`);
  }
  await claim(out, settings);
  const { kept = [], due = [] } = Object.groupBy(cases, ({ name }) => existsSync(join(out, name)) ? "kept" : "due");
  const threads = Math.min(due.length, workers ?? defaultWorkers(due));
  if (due.length > 0) log.info(`Converting ${due.length} of ${cases.length} cases into ${out}, ${threads} at a time`);
  const outcomes = await convertAll(due, threads, settings, places);
  const namesOf = (holds: (outcome: Outcome) => unknown) =>
    due.map(({ name }) => name).filter((name) => holds(outcomes.get(name)!));
  const leftOut = namesOf((outcome) => outcome.leftOut);
  await layout.finish?.(places, leftOut);
  return {
    converted: namesOf((outcome) => !outcome.failure && !outcome.leftOut),
    kept: kept.map(({ name }) => name),
    leftOut,
    failed: namesOf((outcome) => outcome.failure),
  };
}

/** Converts each case that has no folder yet. One that fails does not stop the others. */
export async function preprocess(options: PreprocessOptions): Promise<Preprocessed> {
  const { raw, workers, subsampleFactor = 10, log = createLog() } = options;
  const dataset = layoutName(options.dataset);
  for (const [name, count = 1] of [["the number of workers", workers], ["the subsample factor", subsampleFactor]]) {
    if (!(Number.isInteger(count) && +count >= 1)) throw new ConfigError(`${name} must be a whole number above 0`);
  }
  if (options.subsampleFactor !== undefined && !LAYOUTS[dataset].subsamples) {
    throw new ConfigError(`${dataset} keeps all of its points, and takes no subsample factor`);
  }
  if (!statSync(raw, { throwIfNoEntry: false })?.isDirectory()) {
    throw new ConfigError(`${raw}: expected the folder of the unzipped download, with ${LAYOUTS[dataset].expected}`);
  }
  const nested = dataset === "shapenet_car" && basename(resolve(options.out)) !== "preprocessed";
  const out = nested ? join(options.out, "preprocessed") : options.out;
  if (resolve(out) === resolve(raw)) throw new ConfigError(`${out} holds the raw files. Name another output folder.`);
  await mkdir(out, { recursive: true }).catch((error) => Promise.reject(fileError("create it", out, error)));
  const lock = await tryLock(join(out, ".lock"));
  if (!lock) throw new EddyError(`another process is preprocessing into ${out}. Wait for it to end.`);
  const scratch = join(out, ".unfinished");
  try {
    await rm(scratch, { recursive: true, force: true });
    return await convertMissing({ dataset, subsampleFactor }, { raw, out, scratch, log }, workers);
  } finally {
    await rm(scratch, { recursive: true, force: true }).finally(lock.release);
  }
}
