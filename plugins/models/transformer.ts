// Models with one token for each point: the plain Transformer, and Transolver with its slice attention.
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
import { fillUniform, type Layer, sliceNoise } from "../nn/mod.ts";
import {
  attentionArguments,
  ATTENTIONS,
  type Block,
  type BlockConfig,
  blockFields,
  type Enclosing,
  idleTransolverFields,
  INHERITS,
  settleBlock,
} from "./block_config.ts";
import { conditionOf, domainsOf, splitFields } from "./domains.ts";
import { countOf, joinPoints, need, needDomainPoints } from "./inputs.ts";
import { rotations } from "./rotations.ts";
import { declareShell, positionEmbedding, type ShellConfig, shellFields } from "./shell.ts";
import { stack } from "./stack.ts";

const alwaysOn = described("Must be true.", v.optional(v.literal(true), true));

const fields = {
  ...shellFields,
  use_bias_layers: alwaysOn,
  use_output_projection: alwaysOn,
  depth: described("The number of blocks.", integer()),
  transformer_block_config: described(INHERITS, v.optional(v.strictObject(blockFields))),
};

/** The kind `models.Transformer`. */
export const transformer: Entry<"models"> = define(
  described(
    "Every point attends to every other, at a cost that grows with the square of their number.",
    v.strictObject({ ...fields, use_rope: blockFields.use_rope }),
  ),
  (config, { scope }) => {
    const embed = positionEmbedding(scope.child("encoder"), config);
    // Noether's checkpoints spell it so.
    return pointTransformer(scope, config, { backbone: "transfomer_backbone", embed });
  },
);

/** The kind `models.Transolver`. */
export const transolver: Entry<"models"> = define(
  described(
    "Transolver and Transolver++: points attend to each other through a few learned slices, at a linear cost.",
    v.strictObject({
      ...fields,
      attention_constructor: described(
        "transolver_plusplus by default if that is the model's name, else transolver.",
        v.optional(v.picklist(ATTENTIONS)),
      ),
      attention_arguments: attentionArguments,
      ...idleTransolverFields,
    }),
  ),
  (config, { scope }) => {
    const { hidden_dim: width, name } = config;
    const { attention_constructor = name === "transolver_plusplus" ? name : "transolver" } = config;
    const placeholder = scope.parameter("placeholder", [1, 1, width], fillUniform(0, 1 / width));
    return pointTransformer(scope, { ...config, attention_constructor }, {
      backbone: "transolver_backbone",
      placeholder,
    });
  },
);

interface Config extends ShellConfig, Enclosing {
  readonly depth: number;
  readonly transformer_block_config?: BlockConfig;
}

interface Variant {
  readonly backbone: string;
  /** In place of the shell's. */
  readonly embed?: Layer;
  /** Added to each token before the blocks. */
  readonly placeholder?: Tensor;
}

function pointTransformer(scope: Scope, config: Config, { backbone, embed, placeholder }: Variant): Model {
  const specs = config.data_specs;
  const domains = domainsOf(specs);
  const block = settleBlock(config.transformer_block_config, config, ["transformer_block_config"]);
  const shell = declareShell(scope, config);
  const rotationAt = rotations(scope, block, specs, "real");
  const blocks = stack(scope.child(backbone, "blocks"), config.depth, block);
  return {
    forward(inputs) {
      const sets = domains.map((domain) => needDomainPoints(inputs, domain, specs.position_dim));
      const tokens = domains.map((domain, index) => {
        const embedded = (embed ?? shell.embed)(sets[index].positions);
        return shell.bias(domain, shell.addFeatures(domain, embedded, inputs, `${domain}_features`));
      });
      const { positions, mask } = joinPoints(sets);
      const rotate = rotationAt(positions);
      const condition = block.conditionWidth ? conditionOf(inputs, specs) : undefined;
      const infoOf = (index: number) => ({ mask, rotate, condition, noise: noiseOf(inputs, index, tokens, block) });
      const x = concat(tokens, 1);
      return splitFields(shell.head(blocks(placeholder ? x.add(placeholder) : x, infoOf)), specs, sets.map(countOf));
    },
  };
}

/** The noise of one block: an input, or drawn for each domain alone, so that the padding of one shifts no other's. */
function noiseOf(inputs: Tensors, index: number, tokens: readonly Tensor[], block: Block): Tensor | undefined {
  const { heads, noisySlices: slices } = block;
  if (!slices) return undefined;
  const name = `gumbel_uniform.${index}`;
  if (!inputs[name]) return concat(tokens.map((x) => sliceNoise(x, { heads, slices })), 2);
  const shape = [tokens[0].dim(0), heads, tokens.reduce((count, x) => count + x.dim(1), 0), slices];
  return need(inputs, { name, shape, source: "the caller, and may be left out" });
}
