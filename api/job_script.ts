// The text of a SLURM job. Whatever comes from a config or a command line is quoted.
import type { SlurmOptions } from "../core/mod.ts";

const OWN_FIELDS = ["env_path", "mpi", "save_before_seconds"];
const SAVE_BEFORE_SECONDS = 300;
/** Stands for the run's id in a path; no path can hold it. */
const ID = "\0";

/** `text` as one word of a shell. */
export function quote(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** sbatch reads its own lines by other rules than a shell. */
function directive(option: string): string {
  return `#SBATCH ${/^[\w%=:,./@-]+$/.test(option) ? option : `"${option.replace(/["\\]/g, "\\$&")}"`}`;
}

/** A time limit as SLURM reads it. None, or 0, is infinite. */
export function secondsOf(time: SlurmOptions[string]): number {
  const [, days, clock] = /^(?:(\d+)-)?([\d:]+)$/.exec(String(time)) ?? [];
  const parts = clock?.split(":").map(Number) ?? [];
  const units = days !== undefined || parts.length === 3 ? [3600, 60, 1] : [60, 1];
  return parts.reduce((sum, part, index) => sum + part * units[index], Number(days ?? 0) * 86_400) || Infinity;
}

/** The tasks that a job gets; with a range of nodes, the fewest. */
export function tasksOf({ ntasks, nodes = 1, ntasks_per_node = 1 }: SlurmOptions): number {
  return Number(ntasks ?? parseInt(String(nodes)) * Number(ntasks_per_node));
}

/** The arguments of `sbatch`: each field with dashes, and what a job needs to outlive its time limit. */
export function sbatchOptions(slurm: SlurmOptions): string[] {
  const given = Object.entries(slurm).flatMap(([field, value]) => {
    if (OWN_FIELDS.includes(field) || value === undefined || value === false) return [];
    const option = `--${field.replaceAll("_", "-")}`;
    // SLURM has no bare form of this one, and takes no B after a size.
    if (field === "kill_on_invalid_dep") return [`${option}=yes`];
    if (field === "mem") return [`${option}=${String(value).replace(/B$/i, "")}`];
    return [value === true ? option : `${option}=${String(value).replace(/\p{Cc}/gu, " ")}`];
  });
  const margin = slurm.save_before_seconds ?? Math.min(SAVE_BEFORE_SECONDS, Math.ceil(secondsOf(slurm.time) / 4));
  // Not the customary SIGUSR1, on which Deno opens a debugger.
  return [...given, `--signal=B:USR2@${margin}`, "--open-mode=append"];
}

/** What a job does. */
export interface JobPlan {
  readonly options: readonly string[];
  readonly slurm: SlurmOptions;
  /** It trains, and takes further overrides. */
  readonly command: readonly string[];
  readonly id: string;
  folderOf(id: string): string;
  /** Whether the config itself resumes a run, as a restart has to do again until there is a checkpoint of its own. */
  readonly branches: boolean;
}

/** The script, for bash. */
export function jobScript({ options, slurm, command, id, folderOf, branches }: JobPlan): string {
  const checkpoints = `${folderOf(ID)}/checkpoints`.split(ID).map(quote).join('"$run_id"');
  const isAlone = tasksOf(slurm) === 1 && !String(slurm.nodes).includes("-");
  const srun = [
    "srun",
    "--kill-on-bad-exit=1",
    ...isAlone ? [] : [`--mpi=${slurm.mpi}`],
    // Since SLURM 22.05 a step does not inherit this.
    ...slurm.cpus_per_task ? [`--cpus-per-task=${slurm.cpus_per_task}`] : [],
  ];
  const job = slurm.array ? "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" : "$SLURM_JOB_ID";
  return `#!/usr/bin/env bash
${options.map(directive).join("\n")}
${slurm.env_path ? `\nsource ${quote(slurm.env_path)} || exit\nset +e\n` : ""}
run_id=${quote(id)}${slurm.array ? '-"$SLURM_ARRAY_TASK_ID"' : ""}
run=("++run_id=\\"$run_id\\"")
if [ "\${SLURM_RESTART_COUNT:-0}" -gt 0 ]${branches ? ` && [ -n "$(ls ${checkpoints} 2>/dev/null)" ]` : ""}; then
  run+=("++resume_run_id=\\"$run_id\\"" ++resume_stage_name=null ++resume_checkpoint=null ++trainer.start_at_epoch=null)
fi

# Before the time limit SLURM signals this script. srun passes that on to the ranks, which save and end.
out_of_time=
trap 'out_of_time=1; kill -USR2 "$step"' USR2
${srun.map(quote).join(" ")} \\
  ${command.map(quote).join(" ")} "\${run[@]}" &
step=$!
# A signal ends a wait early.
while kill -0 "$step" 2>/dev/null; do wait "$step"; done
wait "$step" || exit
${slurm.requeue ? `if [ -n "$out_of_time" ]; then scontrol requeue "${job}"; fi\n` : ""}`;
}
