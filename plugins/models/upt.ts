// Universal Physics Transformer: pools a surface into supernodes, mixes those, and decodes fields at any position.
import * as v from "valibot";
import {
  type Batch,
  concat,
  ConfigError,
  define,
  described,
  type Entry,
  integer,
  type Model,
  ndarray,
  type Scope,
  ShapeError,
  type Tensors,
} from "../../core/mod.ts";
import { perceiverBlock } from "../nn/mod.ts";
import { type Block, blockFields, checkRepeated, INHERITS, settleBlock, withoutEffect } from "./block_config.ts";
import { conditionOf, type Domain, domainsOf, splitFields } from "./domains.ts";
import { cloudEncoder, poolingConfig } from "./encoder.ts";
import { countOf, joinPoints, needPoints, type Points } from "./inputs.ts";
import { rotations } from "./rotations.ts";
import { declareShell, outputHead, positionEmbedding, shellFields } from "./shell.ts";
import { stack } from "./stack.ts";

const perceiverFields = {
  ...blockFields,
  attention_constructor: withoutEffect(v.picklist(["dot_product", "perceiver"])),
  kv_dim: described("The model's hidden_dim.", v.optional(integer())),
};

const schema = v.strictObject({
  ...shellFields,
  approximator_depth: described("The number of blocks over the supernodes.", integer(0)),
  use_rope: described("Rotary position embedding in all blocks; false by default.", v.optional(v.boolean())),
  supernode_pooling_config: poolingConfig,
  approximator_config: described(
    `The blocks over the supernodes. ${INHERITS}`,
    v.optional(v.strictObject(blockFields)),
  ),
  decoder_config: v.optional(
    v.strictObject({
      depth: v.optional(integer(), 1),
      input_dim: withoutEffect(integer()),
      perceiver_block_config: described(
        `The blocks in which queries read the supernodes. ${INHERITS}`,
        v.optional(v.strictObject(perceiverFields)),
      ),
    }),
    {},
  ),
  bias_layers: withoutEffect(v.boolean()),
});

type Config = v.InferOutput<typeof schema>;

const CLOUD = {
  position: "surface_position",
  prefix: "surface_position",
  features: "surface_features",
  source: "the pipeline's num_surface_points together with num_supernodes",
};

/** The kind `models.UPT`. */
export const upt: Entry<"models"> = define(
  described("Pools a surface into supernodes, mixes them, and predicts fields at any position.", schema),
  (config, { scope }) => buildUpt(scope, config),
);

function settleBlocks(config: Config): [approximator: Block, decoder: Block] {
  const path = ["decoder_config", "perceiver_block_config"];
  const own = config.decoder_config.perceiver_block_config;
  const approximator = settleBlock(config.approximator_config, config, ["approximator_config"]);
  const decoder = settleBlock(own, config, path);
  checkRepeated(own?.kv_dim, config.hidden_dim, "the model's hidden_dim", [...path, "kv_dim"]);
  if (approximator.useRope && decoder.useRope && approximator.heads !== decoder.heads) {
    const message = `with RoPE, the decoder needs the ${approximator.heads} heads of the approximator`;
    throw new ConfigError(`${message}, found ${decoder.heads}`, [...path, "num_heads"]);
  }
  return [approximator, decoder];
}

function buildUpt(root: Scope, config: Config): Model {
  const specs = config.data_specs;
  const domains = domainsOf(specs);
  const [approximator, decoder] = settleBlocks(config);
  const shell = declareShell(root, config);
  const scope = root.child("upt_backbone");
  const embed = positionEmbedding(scope.child("pos_embed"), config);
  const encoder = cloudEncoder(scope.child("encoder"), config.supernode_pooling_config, config, CLOUD);
  const rotationAt = rotations(scope, decoder.useRope ? decoder : approximator, specs, "complex");
  const approximate = stack(scope.child("approximator_blocks"), config.approximator_depth, approximator);
  const decoders = Array.from(
    { length: config.decoder_config.depth },
    (_, index) => perceiverBlock(scope.child("decoder.blocks", index), decoder),
  );
  const head = outputHead(scope, "prediction_layer", config, { epsilon: decoder.epsilon });

  return {
    prepare(inputs) {
      const stacked = inputs.surface_query_position ?? inputs.volume_query_position ?? inputs.volume_position;
      const prepared = encoder.prepare(inputs, stacked?.shape[0]);
      if (domains.includes("surface") && !inputs.surface_query_position) {
        checkEvenSamples(inputs, prepared.surface_position_neighbour_idx.shape[0]);
      }
      // Were the queries left out of forward_properties, the model would predict at points that have no targets.
      const queried = domains.filter((domain) => `${domain}_query_position` in inputs);
      const marks = queried.map((domain) => [`${domain}_has_queries`, ndarray(Float32Array.of(1))]);
      return { ...prepared, ...Object.fromEntries(marks) };
    },
    forward(inputs) {
      const { tokens, positions, mask } = encoder.forward(inputs);
      const queries = domains.map((domain) => queriesOf(inputs, domain, tokens.dim(0), specs.position_dim));
      const condition = approximator.conditionWidth || decoder.conditionWidth ? conditionOf(inputs, specs) : undefined;
      const rotate = rotationAt(positions);
      const context = {
        tokens: approximate(tokens, { mask, condition, rotate: approximator.useRope ? rotate : undefined }),
        mask,
        rotate: decoder.useRope ? rotate : undefined,
      };
      const embedded = domains.map((domain, index) =>
        shell.addFeatures(domain, shell.bias(domain, embed(queries[index].positions)), inputs, queries[index].features)
      );
      const info = { condition, rotate: decoder.useRope ? rotationAt(joinPoints(queries).positions) : undefined };
      const decoded = decoders.reduce((x, block) => block(x, context, info), concat(embedded, 1));
      return splitFields(head(decoded), specs, queries.map(countOf));
    },
  };
}

/** Where to predict, and the name of the features there. Without queries, the targets lie at the input points. */
function queriesOf(inputs: Tensors, domain: Domain, batch: number, coordinates: number): Points & { features: string } {
  const queried = `${domain}_query_position` in inputs || `${domain}_has_queries` in inputs;
  const atInputs = !queried && `${domain}_position` in inputs;
  const stem = atInputs ? domain : `${domain}_query`;
  const points = atInputs && domain === "surface"
    ? { positions: inputs.surface_position.reshape([batch, -1, coordinates]) }
    : needPoints(inputs, `${stem}_position`, coordinates, `the pipeline's num_${domain}_queries`);
  return { ...points, features: `${stem}_features` };
}

function checkEvenSamples(inputs: Batch, batch: number): void {
  const samples = inputs.surface_position_batch_idx.data;
  const each = samples.length / batch;
  if (Number.isInteger(each) && samples.every((sample, row) => sample < 0 || sample === Math.floor(row / each))) return;
  throw new ShapeError(
    "the samples differ in their numbers of surface points, so the model needs the input surface_query_position. " +
      "Set the pipeline's num_surface_queries, and list that input among the forward_properties if those are listed.",
  );
}
