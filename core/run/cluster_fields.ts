// The top-level fields that say where a run computes: `devices` and `slurm`.
import * as v from "valibot";
import { described, integer, text } from "../plugin/fields.ts";

/** What `submit` asks SLURM for. All fields but those named here are options of `sbatch`. */
export type SlurmOptions = {
  readonly env_path?: string;
  readonly mpi: string;
  readonly save_before_seconds?: number;
  readonly requeue: boolean;
  readonly [option: string]: string | number | boolean | undefined;
};

/** The numbers in a config's `devices`; none if it is not set or not valid. */
export function devicesIn(value: unknown): readonly number[] {
  const { success, output } = v.safeParse(devices, value);
  return success ? output : [];
}

/** The schema of `devices`. */
export const devices: v.GenericSchema<unknown, readonly number[]> = v.pipe(
  v.union([v.string(), v.number(), v.array(integer(0))]),
  v.transform(String),
  v.regex(/^\d+( *, *\d+)*$/, "expected numbers with commas between them, such as 0,1"),
  v.transform((list) => list.split(",").map(Number)),
  v.check((numbers) => new Set(numbers).size === numbers.length, "names a device twice"),
);

const matching = (pattern: RegExp, expected: string) =>
  v.optional(v.pipe(text(), v.regex(pattern, ({ input }) => `expected ${expected}, found ${JSON.stringify(input)}`)));

const line = matching(/^\P{Cc}+$/u, "one line of text");
const gpus = matching(/^([\w.-]+:)?\d+$/, "a number of GPUs, or TYPE:NUMBER");
const count = v.optional(integer());
const flag = v.optional(v.boolean());

/** The schema of `slurm`. */
export const slurm: v.GenericSchema<unknown, SlurmOptions> = v.strictObject({
  job_name: line,
  account: line,
  partition: line,
  qos: line,
  reservation: line,
  constraint: line,
  nodes: matching(/^[1-9]\d*(-\d+)?$/, "a number of nodes, or LEAST-MOST"),
  ntasks: described("Each task is a rank.", count),
  ntasks_per_node: count,
  cpus_per_task: count,
  gpus,
  gpus_per_node: gpus,
  gres: line,
  mem: matching(/^\d+(\.\d+)?[KMGT]?B?$/i, "a size such as 64G"),
  time: matching(/^((\d+-)?\d+(:\d+){0,2}|UNLIMITED|INFINITE)$/i, "MINUTES, HOURS:MINUTES:SECONDS or DAYS-HOURS"),
  begin: line,
  nice: v.optional(v.pipe(v.number(), v.safeInteger())),
  array: matching(/^\d+(-\d+(:\d+)?)?(,\d+(-\d+(:\d+)?)?)*(%\d+)?$/, "indices such as 0-7, 1,3,5 or 0-15%4"),
  output: line,
  error: line,
  chdir: line,
  exclusive: flag,
  kill_on_invalid_dep: flag,
  env_path: described("A shell script that the job sources first.", line),
  mpi: described("For `srun --mpi`. `srun --mpi=list` shows the choices.", v.optional(text(), "pmix")),
  requeue: described("Whether the job queues again after saving for its time limit.", v.optional(v.boolean(), true)),
  save_before_seconds: described(
    "How long before its time limit the job saves; by default 300, or a quarter of a shorter `time`.",
    v.optional(v.pipe(integer(), v.maxValue(65_535))),
  ),
});
