// The config of a block: its schema, what it inherits, and the options of the layer that it stands for.
import * as v from "valibot";
import { between, ConfigError, described, integer, type KeyPath, positive } from "../../core/mod.ts";
import type { DataSpecs } from "../geometry/mod.ts";
import {
  gumbelSliceAttention,
  type Init,
  selfAttention,
  sliceAttention,
  type TransformerBlockOptions,
} from "../nn/mod.ts";
import { totalOf } from "./domains.ts";

/** The kinds of attention in a transformer block. */
export const ATTENTIONS = ["dot_product", "transolver", "transolver_plusplus"] as const;

/** The validated `attention_arguments`. */
export interface AttentionArguments {
  readonly num_slices?: number;
  readonly dropout?: number;
}

/** The validated fields of a block. Each may be absent, to be inherited or to take its default. */
export interface BlockConfig {
  readonly hidden_dim?: number;
  readonly num_heads?: number;
  readonly mlp_hidden_dim?: number;
  readonly mlp_expansion_factor?: number;
  readonly attention_constructor?: typeof ATTENTIONS[number] | "perceiver";
  readonly attention_arguments?: AttentionArguments;
  readonly use_rope?: boolean;
  readonly layerscale?: number;
  readonly drop_path?: number;
  readonly condition_dim?: number;
  readonly bias?: boolean;
  readonly eps?: number;
  readonly init_weights?: Init;
}

/** A share of things to drop. */
export const dropRate = v.pipe(v.number(), v.minValue(0), v.ltValue(1));

/** An optional field that Noether's configs may hold. */
export function withoutEffect<Schema extends v.GenericSchema>(schema: Schema) {
  return described("Accepted, but without effect.", v.optional(schema));
}

export const initWeights = described(
  "How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0.",
  v.optional(v.picklist(["truncnormal002", "truncnormal", "truncnormal002-identity", "torch", "zeros"])),
);

export const idleTransolverFields = {
  use_gumbel_softmax: withoutEffect(v.boolean()),
  use_adaptive_temperature: withoutEffect(v.boolean()),
  use_overparameterization: withoutEffect(v.boolean()),
  temperature_activation: withoutEffect(v.string()),
};

export const attentionArguments = v.optional(v.strictObject({
  num_slices: described("For both Transolver attentions; 512 by default.", v.optional(integer())),
  dropout: described("On the probabilities and on the output; 0 by default.", v.optional(dropRate)),
  ...idleTransolverFields,
}));

/** Fields that a model may state once for all of its blocks. */
export const blockSizeFields = {
  num_heads: described("Must divide hidden_dim. Needed in the model or in each block.", v.optional(integer())),
  mlp_expansion_factor: described("The width of a block's MLP over hidden_dim; 4 by default.", v.optional(integer())),
};

export const blockFields = {
  hidden_dim: described("That of the model.", v.optional(integer())),
  ...blockSizeFields,
  mlp_hidden_dim: described("The width of the MLP, in place of mlp_expansion_factor.", v.optional(integer())),
  attention_constructor: described("The model's, or else dot_product.", v.optional(v.picklist(ATTENTIONS))),
  attention_arguments: attentionArguments,
  use_rope: described("Rotary position embedding, for dot-product attention.", v.optional(v.boolean())),
  layerscale: described("Scales each branch by a learned vector that starts at this value.", v.optional(between(0))),
  drop_path: described("The share of samples that skip a branch in training; 0 by default.", v.optional(dropRate)),
  condition_dim: described(
    "Conditions the block on the inputs of data_specs.conditioning_dims, whose total it must be.",
    v.optional(integer()),
  ),
  bias: described("Whether linear layers and norms have biases; true by default.", v.optional(v.boolean())),
  eps: described("Of the norms; 1e-6 by default.", v.optional(positive())),
  init_weights: initWeights,
};

/** The description of a field that holds a block's config. */
export const INHERITS = "A field that it leaves out is the model's field of the same name, if there is one.";

/** What a model's config hands down to its blocks. */
export interface Enclosing extends BlockConfig {
  readonly hidden_dim: number;
  readonly data_specs: DataSpecs;
}

/** A block's config with nothing left open. */
export interface Block extends TransformerBlockOptions {
  readonly useRope: boolean;
  /** Set if its attention draws noise, for this many slices. */
  readonly noisySlices?: number;
}

/** Throws unless a width that a nested config repeats is the one that the model works with. */
export function checkRepeated(stated: number | undefined, actual: number, origin: string, path: KeyPath): void {
  if (stated === undefined || stated === actual) return;
  throw new ConfigError(`must equal ${origin} (${actual}), found ${stated}`, path);
}

/** Throws unless each head gets the same number of channels. */
export function checkHeads(width: number, heads: number, path: KeyPath): void {
  if (width % heads !== 0) throw new ConfigError(`must divide hidden_dim (${width}), found ${heads}`, path);
}

/** Fills the gaps in the config at `path` from the model's, and checks the result. */
export function settleBlock(own: BlockConfig | undefined, model: Enclosing, path: KeyPath): Block {
  const stated = Object.entries(own ?? {}).filter(([, value]) => value !== undefined);
  const config: BlockConfig = { ...model, ...Object.fromEntries(stated) };
  const placeOf = (field: keyof BlockConfig) => own?.[field] === undefined ? [field] : [...path, field];
  const { hidden_dim: width, data_specs: specs } = model;
  const { num_heads: heads, mlp_hidden_dim: mlpWidth, condition_dim: conditionWidth, use_rope = false } = config;
  checkRepeated(config.hidden_dim, width, "the model's hidden_dim", placeOf("hidden_dim"));
  const conditions = "the total of data_specs.conditioning_dims";
  checkRepeated(conditionWidth, totalOf(specs.conditioning_dims), conditions, placeOf("condition_dim"));
  if (heads === undefined) throw new ConfigError(`is required, here or in ${path.join(".")}`, ["num_heads"]);
  checkHeads(width, heads, placeOf("num_heads"));
  if (use_rope && width / heads < 2 * specs.position_dim) {
    throw new ConfigError(
      `RoPE needs ${2 * specs.position_dim} or more channels a head, found ${width / heads}. ` +
        "Take fewer heads or a larger hidden_dim.",
      placeOf("num_heads"),
    );
  }
  if (mlpWidth !== undefined && mlpWidth <= width) {
    throw new ConfigError(`must be greater than hidden_dim (${width}), found ${mlpWidth}`, placeOf("mlp_hidden_dim"));
  }
  return {
    width,
    heads,
    mlpWidth: mlpWidth ?? width * (config.mlp_expansion_factor ?? 4),
    bias: config.bias,
    epsilon: config.eps,
    init: config.init_weights,
    layerScale: config.layerscale,
    dropPath: config.drop_path,
    dropout: config.attention_arguments?.dropout,
    conditionWidth,
    useRope: use_rope,
    ...attentionOf(config),
  };
}

function attentionOf(config: BlockConfig): Pick<Block, "attention" | "noisySlices"> {
  const slices = config.attention_arguments?.num_slices ?? 512;
  switch (config.attention_constructor) {
    case "transolver":
      return { attention: (scope, options) => sliceAttention(scope, { ...options, slices }) };
    case "transolver_plusplus":
      return {
        attention: (scope, options) => gumbelSliceAttention(scope, { ...options, slices }),
        noisySlices: slices,
      };
    default:
      return { attention: selfAttention };
  }
}
