// Anchored-Branched UPT: surface and volume tokens attend to a few anchors of either, and to the pooled geometry.
import * as v from "valibot";
import {
  concat,
  define,
  described,
  type Entry,
  integer,
  type Model,
  type Scope,
  type Tensor,
  type Tensors,
} from "../../core/mod.ts";
import {
  type BlockInfo,
  type ContextTokens,
  linear,
  perceiverBlock,
  selfAttention,
  transformerBlock,
} from "../nn/mod.ts";
import {
  type Block,
  blockFields,
  dropRate,
  INHERITS,
  initWeights,
  settleBlock,
  withoutEffect,
} from "./block_config.ts";
import { type Branch, branchesOf, windowsOf } from "./branches.ts";
import { conditionOf, cutChannels, type Domain, domainsOf, totalOf } from "./domains.ts";
import { cloudEncoder, poolingConfig } from "./encoder.ts";
import { countOf, joinPoints } from "./inputs.ts";
import { rotations } from "./rotations.ts";
import { biasLayers, declareShell, positionEmbedding, shellFields } from "./shell.ts";
import { stack } from "./stack.ts";

const schema = v.strictObject({
  ...shellFields,
  use_bias_layers: described(
    "Only declares a second pair of MLPs, as Noether's model does. Set it to false in a new model.",
    v.optional(v.boolean(), true),
  ),
  supernode_pooling_config: poolingConfig,
  transformer_block_config: described(
    INHERITS,
    v.optional(v.strictObject({
      ...blockFields,
      attention_constructor: described("Must be dot_product.", v.optional(v.literal("dot_product"))),
      use_rope: described("Must be true.", v.optional(v.literal(true))),
    })),
  ),
  geometry_depth: described("The number of blocks over the supernodes.", v.optional(integer(0), 1)),
  physics_blocks: described(
    "What tokens see in each block: the geometry, or the anchors of their own branch, of the other one, or of both.",
    v.array(v.picklist(["perceiver", "shared", "cross", "joint"])),
  ),
  num_surface_blocks: described("Further blocks of the surface branch alone.", v.optional(integer(), 1)),
  num_volume_blocks: described("Further blocks of the volume branch alone.", v.optional(integer(), 1)),
  init_weights: initWeights,
  drop_path_rate: withoutEffect(dropRate),
});

type Config = v.InferOutput<typeof schema>;

const CLOUD = {
  position: "geometry_position",
  prefix: "geometry",
  source: "the pipeline's num_geometry_points and num_geometry_supernodes",
};

/** The kind `models.ABUPT`. */
export const abUpt: Entry<"models"> = define(
  described("Surface and volume points attend to a few anchor points and to the pooled geometry.", schema),
  async (config, { scope, log, once }) => {
    if (config.data_specs.use_physics_features) {
      await once("models.ABUPT features", () => log.warn("AB-UPT reads positions only, and none of the features."));
    }
    declareShell(scope, config);
    return buildAbUpt(scope.child("ab_upt"), config);
  },
);

function buildAbUpt(scope: Scope, config: Config): Model {
  const specs = config.data_specs;
  const domains = domainsOf(specs);
  const handedDown = { ...config, use_rope: true, condition_dim: totalOf(specs.conditioning_dims) || undefined };
  const block = settleBlock(config.transformer_block_config, handedDown, ["transformer_block_config"]);
  const anchored: Block = { ...block, attention: (at, options) => selfAttention(at.child("mixed_attention"), options) };
  const embed = positionEmbedding(scope.child("pos_embed"), config);
  const encoder = cloudEncoder(scope.child("encoder"), config.supernode_pooling_config, config, CLOUD);
  const rotationAt = rotations(scope, block, specs, "complex");
  const mixGeometry = stack(scope.child("geometry_blocks"), config.geometry_depth, block);
  const biases = biasLayers(scope, config, config.init_weights);
  const physics = config.physics_blocks
    .map((kind, index) => physicsBlock(scope.child("physics_blocks", index), kind, anchored, config));
  const decoders = domains.map((domain) => branchDecoder(scope, domain, anchored, config));
  const readsGeometry = config.physics_blocks.includes("perceiver");

  function geometryOf(inputs: Tensors, condition?: Tensor): ContextTokens {
    const { tokens, positions, mask } = encoder.forward(inputs);
    const rotate = rotationAt(positions);
    return { tokens: mixGeometry(tokens, { mask, rotate, condition }), mask, rotate };
  }

  return {
    prepare: readsGeometry
      ? (inputs) => encoder.prepare(inputs, inputs[`${domains[0]}_anchor_position`]?.shape[0])
      : undefined,
    forward(inputs) {
      const branches = branchesOf(inputs, domains, specs.position_dim);
      const all = joinPoints(branches);
      const condition = block.conditionWidth ? conditionOf(inputs, specs) : undefined;
      const geometry = readsGeometry ? geometryOf(inputs, condition) : undefined;
      const embedded = branches.map(({ domain, positions }) => biases.get(domain)!(embed(positions)));
      const info = { mask: all.mask, rotate: rotationAt(all.positions), condition };
      const mixed = physics.reduce((x, step) => step(x, { info, branches, geometry }), concat(embedded, 1));
      const outputs = mixed.split(branches.map(countOf), 1).map((x, index) => {
        const branch = branches[index];
        return decoders[index](x, branch, { mask: branch.mask, rotate: rotationAt(branch.positions), condition });
      });
      return Object.assign({}, ...outputs);
    },
  };
}

interface Surroundings {
  readonly info: BlockInfo;
  readonly branches: readonly Branch[];
  /** Present if any block reads it. */
  readonly geometry?: ContextTokens;
}

function physicsBlock(
  scope: Scope,
  kind: Config["physics_blocks"][number],
  block: Block,
  config: Config,
): (x: Tensor, surroundings: Surroundings) => Tensor {
  if (kind !== "perceiver") {
    const forward = transformerBlock(scope, block);
    return (x, { info, branches }) => forward(x, { ...info, windows: windowsOf(branches, kind) });
  }
  // Noether's weights have a perceiver block that takes no other option from the config.
  const { width, heads, conditionWidth } = block;
  const factor = config.transformer_block_config?.mlp_expansion_factor ?? config.mlp_expansion_factor;
  const forward = perceiverBlock(scope, { width, heads, conditionWidth, mlpWidth: factor && factor * width });
  return (x, { info, geometry }) => forward(x, geometry!, info);
}

/** The last blocks of one branch, and its fields at the anchors and at the queries. */
function branchDecoder(scope: Scope, domain: Domain, block: Block, config: Config) {
  const widths = config.data_specs[`${domain}_output_dims`];
  const blocks = stack(scope.child(`${domain}_decoder_blocks`), config[`num_${domain}_blocks`], block);
  const project = linear(scope.child(`${domain}_decoder.project`), {
    inputs: block.width,
    outputs: totalOf(widths),
    init: config.init_weights,
  });
  return (x: Tensor, branch: Branch, info: BlockInfo): Tensors => {
    const values = project(blocks(x, { ...info, windows: windowsOf([branch], "shared") }));
    return {
      ...cutChannels(values.slice(1, ...branch.anchors), widths, `${domain}_`),
      ...(branch.queries && cutChannels(values.slice(1, ...branch.queries), widths, `query_${domain}_`)),
    };
  };
}
