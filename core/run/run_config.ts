// The top level of a config.
import * as v from "valibot";
import type { Configured } from "../plugin/entry.ts";
import { described, integer, kindOf, text } from "../plugin/fields.ts";
import { devices, slurm, type SlurmOptions } from "./cluster_fields.ts";

/** The validated top level of a config. */
export type RunConfig = {
  readonly datasets: Readonly<Record<string, Configured<"datasets">>>;
  readonly model: Configured<"models">;
  readonly trainer: Configured<"trainers">;
  readonly tracker?: Configured<"trackers">;
  readonly backend?: Configured<"backends">;
  readonly accelerator: string;
  readonly devices?: readonly number[];
  readonly slurm?: SlurmOptions;
  readonly output_path: string;
  readonly name?: string;
  readonly stage_name?: string;
  readonly run_id?: string;
  readonly resume_run_id?: string;
  readonly resume_stage_name?: string;
  readonly resume_checkpoint?: string;
  readonly store_code_in_output: boolean;
  readonly seed: number;
  readonly num_workers?: number;
  readonly debug: boolean;
};

/** Top-level keys that configs customarily hold for `${…}` to read. */
export const HELPER_KEYS: readonly string[] = [
  "callbacks",
  "chunk_properties",
  "chunk_size",
  "collator_kind",
  "data_specs",
  "dataset_kind",
  "dataset_normalizer",
  "dataset_normalizers",
  "dataset_root",
  "dataset_statistics",
  "excluded_properties",
  "inference_pipeline",
  "optim",
  "optimizer",
  "pipeline",
  "sample_size_property",
];

/** Top-level fields that mean something only to PyTorch. */
export const TORCH_KEYS: readonly string[] = ["cudnn_benchmark", "cudnn_deterministic", "master_port"];

const forTorch = <Schema extends v.GenericSchema>(schema: Schema) =>
  described("Accepted for Noether's configs; no effect.", v.optional(schema));

const folderName = v.pipe(
  text(),
  v.check(
    // deno-lint-ignore no-control-regex
    (name) => !/[\\/:*?"<>|\x00-\x1f]|^\.+$/.test(name),
    'becomes the name of a folder, so it cannot be dots alone or hold any of \\ / : * ? " < > |',
  ),
);

/** The schema of the top level. Other keys pass it; they are there for interpolation. */
export function runSchema(accelerators: readonly string[]): v.GenericSchema<unknown, RunConfig> {
  return v.looseObject({
    plugins: described(
      "Plugins to load: paths relative to this file, `jsr:` or `npm:`.",
      v.optional(v.array(v.string())),
    ),
    datasets: described(
      "Datasets by key. The one called `train`, or else the first, is trained on.",
      v.pipe(v.record(v.string(), kindOf("datasets")), v.minEntries(1, "needs at least one dataset")),
    ),
    model: kindOf("models"),
    trainer: kindOf("trainers"),
    tracker: described("Gets the metrics, beside `metrics.jsonl`.", v.optional(kindOf("trackers"))),
    accelerator: described("Where to compute.", v.optional(v.picklist(accelerators), "auto")),
    backend: described(
      "A backend with its settings, in place of the one that `accelerator` picks.",
      v.optional(kindOf("backends")),
    ),
    devices: described(
      "Such as `0,1`: a rank for each, with the GPU of that number or a share of the cores.",
      v.optional(devices),
    ),
    slurm: described("What `submit` asks SLURM for.", v.optional(slurm)),
    output_path: described("The run's folder is `output_path/run_id/stage_name`.", text()),
    name: v.optional(text()),
    stage_name: v.optional(folderName),
    run_id: described("Today's date and five random characters by default.", v.optional(folderName)),
    resume_run_id: described(
      "A run under `output_path` to go on from; in its own folder if `run_id` is the same.",
      v.optional(folderName),
    ),
    resume_stage_name: described("`stage_name` by default.", v.optional(folderName)),
    resume_checkpoint: described(
      "`latest` by default, or a position such as `E3`, `U30` or `E3_U30_S240`.",
      v.optional(text()),
    ),
    store_code_in_output: described(
      "Keeps the working folder's git commit and changes with the run.",
      v.optional(v.boolean(), true),
    ),
    seed: v.optional(v.pipe(v.number(), v.safeInteger()), 0),
    num_workers: described("Threads that load data. Results do not depend on it.", v.optional(integer(0))),
    debug: described("A verbose log, no tracker, and output under `debug/`.", v.optional(v.boolean(), false)),
    global_dataset_paths: described(
      "For each dataset `identifier`, its folder or zip. It adds to those of `eddy.local.yaml`.",
      v.optional(v.record(v.string(), text())),
    ),
    local_dataset_path: described("Datasets with an `identifier` are copied into this folder.", v.optional(text())),
    data_source_modes: described(
      "An `identifier` with the mode `global` is not copied.",
      v.optional(v.record(v.string(), v.picklist(["global", "local"]))),
    ),
    cudnn_benchmark: forTorch(v.boolean()),
    cudnn_deterministic: forTorch(v.boolean()),
    master_port: forTorch(v.union([integer(0), v.array(integer(0))])),
    config_schema_kind: described(
      "Accepted for Noether's configs; the kinds bring their own schemas.",
      v.optional(v.string()),
    ),
  });
}
