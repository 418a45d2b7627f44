// From a config to a job in SLURM's queue.
import { spawnSync } from "node:child_process";
import { mkdirSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import process from "node:process";
import { codeOf, commandFor, createLog, EddyError, fileError, loadConfig, newRunId } from "../core/mod.ts";
import { type ConfigMap, type LoadedConfig, runFolder, type Setup, setUp, type SlurmOptions } from "../core/mod.ts";
import builtins from "../plugins/mod.ts";
import { jobScript, sbatchOptions, secondsOf, tasksOf } from "./job_script.ts";
import { checkTraining } from "./train.ts";

/** A job that is ready for `sbatch`. */
export interface Job {
  /** The arguments of `sbatch`. The script repeats them, so that it can also be submitted by hand. */
  readonly options: readonly string[];
  readonly script: string;
  /** That of the run. In an array, `%a` stands for each task's index. */
  readonly folder: string;
  /** Where SLURM is to write the job's output. */
  readonly logs: readonly string[];
}

/** Validates the config in `file` and makes its job. `train` is the URL of the command that the job is to run. */
export async function planJob(file: string, overrides: readonly string[], train: string): Promise<Job> {
  const setup = await setUp(await loadAsInJob(file, overrides), builtins, createLog());
  const { config } = setup;
  const slurm = checkedFields(setup);
  const tasks = tasksOf(slurm);
  await checkTraining(config, tasks > 1 ? tasks : config.devices?.length ?? 1);
  const id = config.run_id ?? newRunId();
  const inJob = (path: string) => resolve(String(slurm.chdir ?? "."), path);
  const folderOf = (id: string) => inJob(runFolder(config, id, config.stage_name));
  const options = sbatchOptions({ ...slurm, job_name: slurm.job_name ?? config.name ?? "eddy" });
  const command = [...commandFor(train), "--hp", resolve(file), ...overrides];
  const branches = config.resume_run_id !== undefined;
  return {
    options,
    script: jobScript({ options, slurm, command, id, folderOf, branches }),
    folder: folderOf(slurm.array ? `${id}-%a` : id),
    logs: [slurm.output, slurm.error].flatMap((path) => path ? [inJob(String(path))] : []),
  };
}

/** The config of an array may read its task's index. The first stands in for all. */
async function loadAsInJob(file: string, overrides: readonly string[]): Promise<LoadedConfig> {
  const loaded = await loadConfig(file, overrides);
  const [first] = /^\d+/.exec(String((loaded.value.slurm as ConfigMap | null)?.array)) ?? [];
  if (first === undefined || process.env.SLURM_ARRAY_TASK_ID) return loaded;
  process.env.SLURM_ARRAY_TASK_ID = first;
  return loadConfig(file, overrides).finally(() => delete process.env.SLURM_ARRAY_TASK_ID);
}

/** The `slurm` fields with their paths made absolute. What SLURM would find wrong only later is an error now. */
function checkedFields({ config: { slurm }, error }: Setup): SlurmOptions {
  if (!slurm) throw error("is needed to submit a job. Add it, as in slurm.ntasks=4 slurm.time=2:00:00.", ["slurm"]);
  const existing = (field: string, kind: "file" | "folder") => {
    if (slurm[field] === undefined) return undefined;
    const path = resolve(String(slurm[field]));
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory() === (kind === "folder")) return path;
    throw error(`${path} is no ${kind}`, ["slurm", field]);
  };
  if ((slurm.save_before_seconds ?? 0) >= secondsOf(slurm.time)) {
    throw error(`must be less than the time limit, ${secondsOf(slurm.time)} seconds`, ["slurm", "save_before_seconds"]);
  }
  return { ...slurm, env_path: existing("env_path", "file"), chdir: existing("chdir", "folder") };
}

/** Hands a job to `sbatch`, with no shell in between, and returns its answer. */
export function submitJob({ options, script, logs }: Job): string {
  // A job whose output has no folder fails without a word.
  for (const folder of logs.map((log) => dirname(log)).filter((folder) => !folder.includes("%"))) {
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw fileError("create it", folder, error);
    }
  }
  const { status, stdout, stderr, error } = spawnSync("sbatch", options, { input: script, encoding: "utf8" });
  if (codeOf(error) === "ENOENT") {
    throw new EddyError("there is no sbatch on the PATH. Submit on a login node, or see the script with --dry-run.");
  }
  if (status !== 0) throw new EddyError(`sbatch did not take the job:\n${stderr?.trim() || error?.message}`);
  process.stderr.write(stderr);
  return stdout.trim();
}
