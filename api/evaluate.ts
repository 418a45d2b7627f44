import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ConfigError, type ConfigMap, createLog, loadConfig, type LoadedConfig, setUp, withRun } from "../core/mod.ts";
import { fromFirstRank, type Membership, withRanks } from "../core/mod.ts";
import builtins from "../plugins/mod.ts";
import type { RunOptions, RunResult } from "./train.ts";

/** How to evaluate a run. */
export interface EvaluateOptions extends RunOptions {
  /** A config file to merge over the run's own, before the overrides. */
  readonly config?: string;
}

const isMap = (value: unknown): value is ConfigMap =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function merge(base: unknown, over: unknown): unknown {
  if (!isMap(base) || !isMap(over)) return over;
  return { ...base, ...Object.fromEntries(Object.entries(over).map(([key, value]) => [key, merge(base[key], value)])) };
}

/** The run that `path` is or lies in, with the `name` of the checkpoint if it is one; or a checkpoint on its own. */
export function locate(path: string): { source: string; name?: string; isAlone?: true } {
  const isRun = (folder: string) => existsSync(join(folder, "hp_resolved.yaml"));
  if (isRun(path)) return { source: path };
  const around = join(path, "..", "..");
  if (basename(dirname(resolve(path))) === "checkpoints" && isRun(around)) {
    return { source: around, name: basename(resolve(path)) };
  }
  if (existsSync(join(path, "manifest.json"))) return { source: path, isAlone: true };
  const fault = existsSync(path) ? "has no hp_resolved.yaml" : "does not exist";
  throw new ConfigError(`${path} ${fault}. Name a run's folder, OUTPUT_PATH/RUN_ID/STAGE_NAME, or a checkpoint's.`);
}

async function valueOf(file: string): Promise<ConfigMap> {
  const { value, problems } = await loadConfig(file, []);
  if (problems.length > 0) throw new ConfigError(problems);
  return value;
}

/** A stored config, made that of a new run, with the file `config` and the overrides over it. */
async function configFor(
  stored: string | { name: string; value: ConfigMap },
  { config, overrides = [] }: EvaluateOptions,
): Promise<LoadedConfig> {
  const patch = config === undefined ? {} : await valueOf(config);
  const unset = ["run_id", "resume_run_id", "resume_stage_name", "resume_checkpoint"].map((key) => [key, null]);
  const fresh = [...unset, ["stage_name", "eval"]].filter(([key]) => !Object.hasOwn(patch, key!));
  // Noether's commands add the keys that the stored config now has.
  const given = overrides.map((override) => override.replace(/^\+(?=\w+=)/, "++"));
  if (config !== undefined) {
    const { name, value } = typeof stored === "string" ? { name: stored, value: await valueOf(stored) } : stored;
    stored = { name: `${config} over ${name}`, value: merge(value, patch) as ConfigMap };
  }
  return { ...await loadConfig(stored, [...fresh.map(([key, value]) => `++${key}=${value}`), ...given]), overrides };
}

/** Whether `path`, which need not exist, is `folder` or lies in it. */
function isInside(path: string, folder: string): boolean {
  const real = (path: string): string =>
    existsSync(path) || dirname(path) === path ? realpathSync(path) : join(real(dirname(path)), basename(path));
  return join(real(resolve(path)), "/").startsWith(join(realpathSync(folder), "/"));
}

/**
 * Fires the evaluating callbacks of a run once, as `cli/eval.ts` does. `path` is the run's folder, of which the
 * checkpoint `resume_checkpoint` is used (`latest` by default), or the folder of a checkpoint, wherever it lies.
 * The results go into a new folder; the run itself is only read.
 */
export function evaluate(path: string, options: EvaluateOptions = {}): Promise<RunResult> {
  return withRanks(builtins, (ranks) => evaluateAsRank(path, options, ranks));
}

async function evaluateAsRank(path: string, options: EvaluateOptions, ranks: Membership): Promise<RunResult> {
  const { findCheckpoint, openCheckpoint } = await import("../plugins/checkpoints/mod.ts");
  const { source, name: named, isAlone } = locate(path);
  const alone = isAlone ? await openCheckpoint(path) : undefined;
  const stored = alone
    ? { name: join(path, "manifest.json"), value: alone.manifest.config }
    : join(source, "hp_resolved.yaml");
  const loaded = await configFor(stored, options);
  const log = createLog({ debug: loaded.value.debug === true, quiet: options.quiet, ranks });
  const setup = await setUp(loaded, builtins, log, ranks);
  const { resume_run_id, resume_checkpoint: tag, run_id } = setup.config;
  if (resume_run_id) throw setup.error("is not for evaluation: name the run's folder", ["resume_run_id"]);
  if (tag && (alone || named)) throw setup.error(`${path} is a checkpoint already`, ["resume_checkpoint"]);
  const search = { tag: tag ?? named ?? "latest", full: false, log };
  const folder = await fromFirstRank(ranks, async () => (alone ?? await findCheckpoint(source, search)).folder);
  return withRun(setup, log, async (trainer, run) => {
    if (isInside(run.folder, source)) {
      const message = `the results would go into ${source}, which evaluation never alters. Set another.`;
      throw setup.error(message, [run_id ? "run_id" : "output_path"]);
    }
    return { id: run.id, folder: run.folder, metrics: await trainer.evaluate(run, folder), rank: ranks.rank };
  });
}
