// A Transformer in two parts, each with its own optimizer.
import * as v from "valibot";
import { concat, define, described, type Entry, integer, kindOf, type Scope, text } from "../../core/mod.ts";
import { type Layer, linear } from "../nn/mod.ts";
import { settleBlock } from "./block_config.ts";
import { domainsOf, splitFields } from "./domains.ts";
import { countOf, joinPoints, needDomainPoints } from "./inputs.ts";
import { rotations } from "./rotations.ts";
import { outputHead, pointModelFields, positionEmbedding } from "./shell.ts";
import { stack } from "./stack.ts";

const part = v.strictObject({
  name: described("Names the part in metrics; its key by default.", v.optional(text())),
  depth: described("The number of blocks.", integer()),
  optimizer_config: described("The model's by default.", v.optional(kindOf("optimizers"))),
  is_frozen: described("The model's by default.", v.optional(v.boolean())),
});

const schema = v.strictObject({
  ...pointModelFields,
  num_heads: described("Must divide hidden_dim.", integer()),
  use_rope: described("Rotary position embedding.", v.optional(v.boolean(), true)),
  low_level_blocks: described("An MLP for each domain, and the first blocks.", part),
  high_level_blocks: described("The last blocks, and the head.", part),
});

/** The kind `models.CompositeTransformer`. */
export const compositeTransformer: Entry<"models"> = define(
  described("A Transformer in two parts, each with its own optimizer. It reads no features.", schema),
  (config, { scope }) => {
    const specs = config.data_specs;
    const domains = domainsOf(specs);
    const block = settleBlock(undefined, config, []);
    const [low, high] = [scope.child("low_level_blocks"), scope.child("high_level_blocks")];
    const embed = positionEmbedding(scope.child("pos_embed"), config);
    const rotationAt = rotations(scope, block, specs, "real");
    const biases = domains.map((domain) => biasLayer(low.child(`${domain}_bias`), block.width));
    const lowBlocks = stack(low.child("blocks"), config.low_level_blocks.depth, block);
    const highBlocks = stack(high.child("blocks"), config.high_level_blocks.depth, block);
    const head = outputHead(high, "output_projection", config, { init: "torch" });
    return {
      parts: (["low_level_blocks", "high_level_blocks"] as const).map((path) => ({
        name: config[path].name ?? path,
        path,
        optimizer: config[path].optimizer_config ?? config.optimizer_config,
        frozen: config[path].is_frozen ?? config.is_frozen,
      })),
      forward(inputs) {
        const sets = domains.map((domain) => needDomainPoints(inputs, domain, specs.position_dim));
        const { positions, mask } = joinPoints(sets);
        const info = { mask, rotate: rotationAt(positions) };
        const tokens = concat(sets.map((set, index) => biases[index](embed(set.positions))), 1);
        return splitFields(head(highBlocks(lowBlocks(tokens, info), info)), specs, sets.map(countOf));
      },
    };
  },
);

function biasLayer(scope: Scope, width: number): Layer {
  const [first, last] = [0, 2].map((name) => linear(scope.child(name, "project"), { inputs: width, outputs: width }));
  return (x) => last(first(x).gelu());
}
