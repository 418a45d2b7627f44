import { describe, expect, test } from "bun:test";
import { ConfigError, countParameters } from "../../../core/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { CONFIGS } from "./cases.ts";
import { BOTH, modelOf } from "./support.ts";

const tutorial = { hidden_dim: 192, data_specs: BOTH };
const block = { num_heads: 3, mlp_expansion_factor: 4 };
const transolver = { ...tutorial, kind: "tutorial.model.Transolver", depth: 12, transformer_block_config: block };
const composite = {
  ...tutorial,
  ...block,
  kind: "tutorial.model.CompositeTransformer",
  low_level_blocks: { depth: 6 },
  high_level_blocks: { depth: 4 },
};

describe("Noether's tutorial settings have its parameter counts", () => {
  test.each([
    ["UPT", 11_015_620, {
      ...tutorial,
      ...block,
      kind: "tutorial.model.UPT",
      approximator_depth: 12,
      use_rope: true,
      supernode_pooling_config: { radius: 9 },
      decoder_config: { depth: 12 },
    }],
    ["AB-UPT", 7_007_236, {
      ...tutorial,
      kind: "tutorial.model.ABUPT",
      transformer_block_config: { ...block, use_rope: true },
      supernode_pooling_config: { radius: 9 },
      geometry_depth: 1,
      physics_blocks: ["perceiver", ...Array(4).fill(["shared", "cross"]).flat(), "shared"],
      num_surface_blocks: 2,
      num_volume_blocks: 2,
      use_bias_layers: false,
    }],
    ["Transformer", 5_487_748, {
      ...transolver,
      kind: "tutorial.model.Transformer",
      transformer_block_config: { ...block, use_rope: true },
    }],
    ["Transolver", 5_590_120, { ...transolver, name: "transolver" }],
    ["Transolver++", 5_553_268, { ...transolver, name: "transolver_plusplus" }],
    ["Transolver with dot products", 5_487_940, { ...transolver, attention_constructor: "dot_product" }],
    ["composite", 2_817_408 + 1_780_612, composite],
  ])("%s", async (_, count, config) => expect(countParameters(await modelOf(config))).toBe(count));
});

test("a block's own field beats the model's, and the model's beats its name", async () => {
  const namesOf = async (
    fields,
  ) => [...(await modelOf({ ...CONFIGS.transolver_plusplus, ...fields })).parameters.keys()];
  const prefix = "transolver_backbone.blocks.0.attention_block";
  expect(await namesOf({ attention_constructor: "transolver" })).toContain(`${prefix}.temperature`);
  const transformer_block_config = { attention_constructor: "dot_product" };
  expect(await namesOf({ attention_constructor: "transolver", transformer_block_config })).toContain(
    `${prefix}.qkv.weight`,
  );
});

test("each part of the composite has its own optimizer, or else the model's", async () => {
  const { parts, parameters } = await modelOf({
    ...composite,
    optimizer_config: { kind: "optimizers.AdamW", lr: 1e-3 },
    low_level_blocks: { depth: 6, name: "low", optimizer_config: { kind: "optimizers.AdamW", lr: 1e-4 } },
    high_level_blocks: { depth: 4, is_frozen: true },
  });
  const sizeOf = (path) =>
    [...parameters.values()].reduce((sum, { name, size }) => sum + (name.startsWith(`${path}.`) ? size : 0), 0);
  expect(parts.map(({ name, path, optimizer, frozen }) => [name, sizeOf(path), optimizer.options.lr, frozen])).toEqual([
    ["low", 2_817_408, 1e-4, false],
    ["high_level_blocks", 1_780_612, 1e-3, true],
  ]);
});

test("AB-UPT warns that it reads no features", async () => {
  const log = memoryLog();
  const data_specs = { ...BOTH, use_physics_features: true, surface_feature_dim: { surface_normals: 3 } };
  await modelOf({ ...CONFIGS.ab_upt, data_specs }, { log });
  expect(log.lines).toEqual([expect.stringMatching(/^warning: .*features/)]);
});

describe("a config that cannot work is refused at the field to mend", () => {
  const pooling = (fields) => ({ supernode_pooling_config: { radius: 1, ...fields } });
  const decoder = (perceiver_block_config) => ({ decoder_config: { perceiver_block_config } });
  const vit = {
    kind: "models.ViT",
    image_size: 8,
    patch_size: 4,
    hidden_dim: 8,
    depth: 1,
    num_heads: 2,
    num_classes: 3,
  };
  test.each([
    ["num_heads: is required, here or in approximator_config", "upt", { num_heads: null }],
    ["num_heads: must divide hidden_dim (12), found 5", "transolver", { num_heads: 5 }],
    ["approximator_config.num_heads: must divide", "upt", { approximator_config: { num_heads: 5 } }],
    ["num_heads: RoPE needs 6 or more channels a head, found 4", "composite", { num_heads: 3 }],
    ["hidden_dim: must be 6 or more", "transolver", { hidden_dim: 4 }],
    ["approximator_config.hidden_dim: must equal", "upt", { approximator_config: { hidden_dim: 24 } }],
    ["approximator_config.mlp_hidden_dim: must be greater", "upt", { approximator_config: { mlp_hidden_dim: 12 } }],
    ["approximator_config.condition_dim: must equal", "upt", { approximator_config: { condition_dim: 2 } }],
    ["approximator_config.drop_path: ", "upt", { approximator_config: { drop_path: 1 } }],
    ["decoder_config.perceiver_block_config.kv_dim: must equal", "upt", decoder({ kv_dim: 6 })],
    ["decoder_config.perceiver_block_config.num_heads: with RoPE", "upt", decoder({ num_heads: 1 })],
    ["supernode_pooling_config: set exactly one of radius, k", "upt", pooling({ k: 3 })],
    ["supernode_pooling_config.input_dim: must equal", "upt", pooling({ input_dim: 2 })],
    ["supernode_pooling_config.message_mode: identity needs", "upt", pooling({ message_mode: "identity" })],
    ["spool_pos_mode: absrelpos takes no", "upt", pooling({ spool_pos_mode: "absrelpos", input_features_dim: 3 })],
    ["input_features_dim: geometry_position has no features", "ab_upt", pooling({ input_features_dim: 3 })],
    ["transformer_block_config.use_rope: ", "ab_upt", { transformer_block_config: { use_rope: false } }],
    ["use_bias_layers: ", "transformer", { use_bias_layers: false }],
    ["data_specs: there is nothing to predict", "transformer", { data_specs: {} }],
    ["data_specs.use_physics_features: needs", "transolver", { data_specs: { ...BOTH, use_physics_features: true } }],
    ["patch_size: must divide the image's 8 × 6 pixels", "vit", { image_size: [8, 6] }],
    ["num_heads: must divide hidden_dim (8)", "vit", { num_heads: 3 }],
  ])("%s", async (message, name, fields) => {
    const error = await modelOf({ ...{ ...CONFIGS, vit }[name], ...fields }).catch((error) => error);
    expect(error).toBeInstanceOf(ConfigError);
    expect(error.message).toContain(message);
  });
});
