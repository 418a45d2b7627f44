import { randomInt } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { EddyError } from "../errors.ts";
import { fileError } from "../files.ts";
import { type Lock, tryLock } from "../lock.ts";
import type { Setup } from "./setup.ts";

/** The folder of the run `id` under a config's `output_path`. */
export function runFolder(config: { output_path: string; debug?: boolean }, id: string, stage = ""): string {
  return join(config.output_path, config.debug ? "debug" : "", id, stage);
}

/** Today's date and five random characters. */
export function newRunId(): string {
  const local = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000);
  return `${local.toISOString().slice(0, 10)}_${randomInt(36 ** 5).toString(36).padStart(5, "0")}`;
}

/** Whether the config resumes the very run that it writes. */
function resumesInPlace({ config }: Setup): boolean {
  const { run_id, resume_run_id, stage_name, resume_stage_name = stage_name } = config;
  return run_id !== undefined && run_id === resume_run_id && stage_name === resume_stage_name;
}

/** A run that failed before its first result leaves nothing worth protecting. */
function holdsResults(folder: string): boolean {
  const [checkpoints, metrics] = [join(folder, "checkpoints"), join(folder, "metrics.jsonl")];
  return (existsSync(checkpoints) && readdirSync(checkpoints).length > 0) ||
    (existsSync(metrics) && statSync(metrics).size > 0);
}

/** Creates and locks a run's folder, unless another process works there or an earlier run would be overwritten. */
export async function lockFolder(setup: Setup, id: string, folder: string): Promise<Lock> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw setup.error(fileError("create it", folder, error).message, ["output_path"]);
  }
  const lock = await tryLock(join(folder, "run.lock"));
  if (!lock) throw new EddyError(`${folder} is in use by another process. Wait for it to end, or set another run_id.`);
  if (resumesInPlace(setup) || !holdsResults(folder)) return lock;
  lock.release();
  throw setup.error(`${folder} already holds a run. Set another run_id, or add resume_run_id=${id} to go on with it.`, [
    "run_id",
  ]);
}
