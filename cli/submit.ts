/**
 * Submits a training as a SLURM job. `--help` says how.
 * @module
 */
import { planJob, submitJob } from "../api/submit.ts";
import { ConfigError } from "../core/mod.ts";
import { isOverride, main, print } from "./command.ts";

await main({
  usage: `Usage: submit [--hp] FILE [OVERRIDE…]

Validates a config and hands sbatch a job that trains it, with one rank for each task. Before its time limit the job
saves, queues again, and then goes on. The config's slurm fields are the options of sbatch.

Overrides, beside those of train:
  slurm.nodes=2 slurm.ntasks_per_node=4 slurm.cpus_per_task=16 slurm.time=12:00:00`,
  options: {
    hp: { value: "FILE", help: "The config: .yaml, .yml or .ts. It may also be the first argument." },
    "dry-run": { help: "Validates the config and prints the job's script. Submits nothing." },
  },
  async run(options, rest) {
    const file = options.hp ?? (rest.length > 0 && !isOverride(rest[0]) ? rest.shift() : undefined);
    if (!file) throw new ConfigError("name the config to train: submit FILE [OVERRIDE…]");
    // JSR gives Bun these modules with another ending.
    const job = await planJob(file, rest, import.meta.url.replace(/submit(?=\.\w+$)/, "train"));
    print(options["dry-run"] ? job.script : `${submitJob(job)}\nIts run: ${job.folder}`);
  },
});
