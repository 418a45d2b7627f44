import * as v from "valibot";
import { between, type Configured, described, integer, type Interval, kindOf } from "../../core/mod.ts";

/** The validated fields that all trainers on the shared loop have. */
export type TrainerOptions = {
  readonly effective_batch_size: number;
  readonly max_batch_size?: number;
  readonly disable_gradient_accumulation?: boolean;
  readonly max_epochs?: number;
  readonly max_updates?: number;
  readonly max_samples?: number;
  readonly start_at_epoch?: number;
  readonly callbacks: readonly Configured<"callbacks">[];
  readonly add_default_callbacks: boolean;
  readonly initializer?: Configured<"initializers">;
  readonly forward_properties: readonly string[];
  readonly target_properties: readonly string[];
  readonly precision: string;
  readonly skip_nan_loss: boolean;
  readonly skip_nan_loss_max_count: number;
  readonly autosave_every_seconds: number;
  readonly save_on_sigint: boolean;
};

/** Fields that mean something only to PyTorch. */
export const TORCH_ONLY: readonly string[] = ["use_torch_compile", "find_unused_params", "static_graph"];

const count = v.optional(integer());
const limit = v.optional(integer(0));
const names = v.optional(v.array(v.string()), []);
const ignored = described("Accepted for Noether's configs; no effect.", v.optional(v.boolean()));

/** Their schemas. */
export const trainerFields: v.ObjectEntries = {
  effective_batch_size: described("Samples in one update.", integer()),
  max_batch_size: described("Samples in one forward pass of all ranks; an update adds up several.", count),
  disable_gradient_accumulation: described("Ignores `max_batch_size`.", v.optional(v.boolean())),
  max_epochs: described("Of the limits that are set, the one reached first ends the run.", limit),
  max_updates: limit,
  max_samples: limit,
  start_at_epoch: described("Moves the counters, and so the schedules. Not with a resume.", limit),
  callbacks: v.optional(v.array(kindOf("callbacks")), []),
  add_default_callbacks: described(
    "Progress, online loss, rates, timing, memory and counts.",
    v.optional(v.boolean(), true),
  ),
  add_trainer_callbacks: ignored,
  log_every_n_epochs: count,
  log_every_n_updates: described("How often the default callbacks log; a hundred times a run by default.", count),
  log_every_n_samples: count,
  track_every_n_epochs: count,
  track_every_n_updates: described("How often they write to the trackers alone; 500 times a run by default.", count),
  track_every_n_samples: count,
  initializer: v.optional(kindOf("initializers")),
  forward_properties: described("Batch keys that the model gets; by default all but the targets.", names),
  target_properties: described("Batch keys that only the loss gets.", names),
  precision: described(
    "`float16` needs a WebGPU adapter with shader-f16. One that the backend lacks gives float32, with a warning.",
    v.optional(v.picklist(["float32", "fp32", "float16", "fp16", "bfloat16", "bf16"]), "float32"),
  ),
  skip_nan_loss: described(
    "Discards an update that is not finite instead of stopping.",
    v.optional(v.boolean(), false),
  ),
  skip_nan_loss_max_count: described("More than this many in a row stop the run.", v.optional(integer(0), 100)),
  autosave_every_seconds: described(
    "How often the full state is saved; 0 is every update.",
    v.optional(between(0), 300),
  ),
  save_on_sigint: described("Whether Ctrl-C saves before the run ends.", v.optional(v.boolean(), true)),
  ...Object.fromEntries(TORCH_ONLY.map((name) => [name, ignored])),
};

const UNITS = ["epoch", "update", "sample"] as const;

/** The fields `PREFIX_n_epochs`, `…_updates` and `…_samples`. */
export function intervalFields(prefix: string): string[] {
  return UNITS.map((unit) => `${prefix}_n_${unit}s`);
}

/** The interval that those fields state, if any. */
export function intervalOf(options: object, prefix: string): Interval | undefined {
  const values = intervalFields(prefix).map((field) => (options as Record<string, number | undefined>)[field]);
  const given = values.findIndex((every) => every !== undefined);
  return given < 0 ? undefined : { unit: UNITS[given], every: values[given]! };
}

/** The samples in one forward pass. */
export function microBatchSize(options: TrainerOptions): number {
  const { effective_batch_size, max_batch_size = Infinity, disable_gradient_accumulation } = options;
  return disable_gradient_accumulation ? effective_batch_size : Math.min(effective_batch_size, max_batch_size);
}
