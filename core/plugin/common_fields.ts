// Fields that every kind of a registry has, so that a plugin declares only what is its own.
import * as v from "valibot";
import type { Configured } from "./entry.ts";
import { between, described, integer, kindOf, oneOf, positive, text } from "./fields.ts";
import type { RegistryName } from "./registries.ts";

/** The fields of every dataset. They are applied around it; its factory can ignore them. */
export type DatasetOptions = {
  readonly pipeline?: Configured<"pipelines">;
  readonly sampler?: Configured<"samplers">;
  readonly normalizers: Readonly<Record<string, readonly Configured<"normalizers">[]>>;
  readonly wrappers: readonly Configured<"wrappers">[];
  readonly included_properties?: readonly string[];
  readonly excluded_properties: readonly string[];
};

/** The fields of every model. */
export type ModelOptions = {
  readonly name?: string;
  readonly optimizer_config?: Configured<"optimizers">;
  readonly initializers: readonly Configured<"initializers">[];
  readonly is_frozen: boolean;
  readonly recompute_blocks: boolean;
  readonly forward_properties: readonly string[];
};

/** The fields of every optimizer. They are applied around its update rule. */
export type OptimizerOptions = {
  readonly lr: number;
  readonly weight_decay: number;
  readonly clip_grad_value?: number;
  readonly clip_grad_norm?: number;
  readonly exclude_bias_from_weight_decay: boolean;
  readonly exclude_normalization_params_from_weight_decay: boolean;
  readonly param_group_modifiers_config: readonly Configured<"modifiers">[];
  readonly schedule_config?: Configured<"schedules">;
  readonly weight_decay_schedule?: Configured<"schedules">;
};

/** The fields of every callback. */
export type CallbackOptions = {
  readonly name?: string;
  readonly id?: string;
  readonly batch_size?: number;
  readonly every_n_epochs?: number;
  readonly every_n_updates?: number;
  readonly every_n_samples?: number;
};

/** The validated fields that all kinds of a registry have. */
export type CommonOptions<Name extends RegistryName> = Name extends "datasets" ? DatasetOptions
  : Name extends "models" ? ModelOptions
  : Name extends "optimizers" ? OptimizerOptions
  : Name extends "callbacks" ? CallbackOptions
  : unknown;

const names = v.array(v.string());
const normalizers = v.optional(v.record(
  v.string(),
  v.union([v.pipe(v.array(kindOf("normalizers")), v.nonEmpty("must not be empty")), kindOf("normalizers")]),
));
const wrappers = v.optional(v.array(kindOf("wrappers")));

const datasets = v.pipe(
  v.strictObject({
    pipeline: described(
      "Turns samples into batches. Without one, all properties are stacked.",
      v.optional(kindOf("pipelines")),
    ),
    sampler: described(
      "The order of reading. Shuffled for training and sequential else.",
      v.optional(kindOf("samplers")),
    ),
    normalizers: described("For each property, a normalizer or a list of them.", normalizers),
    dataset_normalizers: described("Another name for `normalizers`.", normalizers),
    wrappers: described("Applied in order, the first innermost.", wrappers),
    dataset_wrappers: described("Another name for `wrappers`.", wrappers),
    included_properties: described("The only properties to load.", v.optional(names)),
    excluded_properties: described("Properties never to load.", v.optional(names, [])),
  }),
  oneOf("at most one", "normalizers", "dataset_normalizers"),
  oneOf("at most one", "wrappers", "dataset_wrappers"),
  v.transform(({ dataset_normalizers, dataset_wrappers, ...fields }) => ({
    ...fields,
    wrappers: fields.wrappers ?? dataset_wrappers ?? [],
    normalizers: Object.fromEntries(
      Object.entries(fields.normalizers ?? dataset_normalizers ?? {}).map(([key, chain]) => [key, [chain].flat()]),
    ),
  })),
);

const models = v.strictObject({
  name: described("Names the model in metrics and checkpoints.", v.optional(text())),
  optimizer_config: described("Needed for training, unless the model is frozen.", v.optional(kindOf("optimizers"))),
  initializers: described(
    "Sources of first weights, applied in order.",
    v.optional(v.array(kindOf("initializers")), []),
  ),
  is_frozen: v.optional(v.boolean(), false),
  recompute_blocks: described(
    "Saves memory by computing each block again in the backward pass.",
    v.optional(v.boolean(), false),
  ),
  forward_properties: described("Batch keys that the model gets, if the trainer names none.", v.optional(names, [])),
});

const optimizers = v.strictObject({
  lr: described("The learning rate.", positive()),
  weight_decay: v.optional(between(0), 0),
  clip_grad_value: described("Clamps each gradient element to ± this.", v.optional(positive())),
  clip_grad_norm: described("Scales all gradients down to this joint L2 norm.", v.optional(positive())),
  exclude_bias_from_weight_decay: v.optional(v.boolean(), true),
  exclude_normalization_params_from_weight_decay: described(
    "Spares all other parameters of rank 0 or 1.",
    v.optional(v.boolean(), true),
  ),
  param_group_modifiers_config: v.optional(v.array(kindOf("modifiers")), []),
  schedule_config: described("Its value replaces `lr`.", v.optional(kindOf("schedules"))),
  weight_decay_schedule: described(
    "Its value replaces each weight decay that is not 0.",
    v.optional(kindOf("schedules")),
  ),
});

const callbacks = v.pipe(
  v.strictObject({
    name: v.optional(text()),
    id: described("Tells the saved states of two callbacks of one kind apart.", v.optional(text())),
    batch_size: described("For the batches that it evaluates; the training's by default.", v.optional(integer())),
    every_n_epochs: v.optional(integer()),
    every_n_updates: v.optional(integer()),
    every_n_samples: v.optional(integer()),
  }),
  oneOf("at most one", "every_n_epochs", "every_n_updates", "every_n_samples"),
);

/** The schemas of the common fields. A kind that declares a field of the same name narrows it. */
export const COMMON_SCHEMAS: { readonly [Name in RegistryName]?: v.GenericSchema<unknown, CommonOptions<Name>> } = {
  datasets,
  models,
  optimizers,
  callbacks,
};
