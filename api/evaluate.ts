import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ConfigError, type ConfigMap, createLog, loadConfig, type LoadedConfig, setUp, withRun } from "../core/mod.ts";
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

/** The run's stored config, made that of a new run, with `extra` and the overrides over it. */
async function configFor(run: string, { config: extra, overrides = [] }: EvaluateOptions): Promise<LoadedConfig> {
  const file = join(run, "hp_resolved.yaml");
  if (!existsSync(file)) {
    throw new ConfigError(
      `${run} is not the folder of a run: it has no hp_resolved.yaml. Name OUTPUT_PATH/RUN_ID/STAGE_NAME.`,
    );
  }
  const fresh = ["run_id", "resume_run_id", "resume_stage_name", "resume_checkpoint"].map((key) => `++${key}=null`);
  const all = [...fresh, "++stage_name=eval", ...overrides.map((override) => override.replace(/^\+(?=\w+=)/, "++"))];
  if (extra === undefined) return loadConfig(file, all);
  const [stored, patch] = [await loadConfig(file, []), await loadConfig(extra, [])];
  if (patch.problems.length > 0) throw new ConfigError(patch.problems);
  return loadConfig({ name: `${extra} over ${file}`, value: merge(stored.value, patch.value) as ConfigMap }, all);
}

/**
 * Fires the evaluating callbacks of a run once, as `cli/eval.ts` does. `path` is the run's folder, of which the
 * checkpoint `resume_checkpoint` is used (`latest` by default), or the folder of one of its checkpoints.
 * The results go into a new folder; the run itself is only read.
 */
export async function evaluate(path: string, options: EvaluateOptions = {}): Promise<RunResult> {
  const isCheckpoint = basename(dirname(resolve(path))) === "checkpoints" &&
    !existsSync(join(path, "hp_resolved.yaml"));
  const source = isCheckpoint ? join(path, "..", "..") : path;
  const loaded = await configFor(source, options);
  const log = createLog({ debug: loaded.value.debug === true, quiet: options.quiet });
  const setup = await setUp(loaded, builtins, log);
  if (setup.config.resume_run_id) throw setup.error("is not for evaluation: name the run's folder", ["resume_run_id"]);
  const { findCheckpoint } = await import("../plugins/checkpoints/mod.ts");
  const tag = setup.config.resume_checkpoint ?? (isCheckpoint ? basename(resolve(path)) : "latest");
  const checkpoint = await findCheckpoint(source, { tag, full: false, log });
  return withRun(setup, log, async (trainer, run) => {
    if (join(resolve(run.folder), "/").startsWith(join(resolve(source), "/"))) {
      throw setup.error(`the results would go into ${source}, which evaluation never alters. Leave it unset.`, [
        "run_id",
      ]);
    }
    return { id: run.id, folder: run.folder, metrics: await trainer.evaluate(run, checkpoint.folder) };
  });
}
