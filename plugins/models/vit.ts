// A vision transformer: one token for each square patch, and a classifier on their mean.
import * as v from "valibot";
import { ConfigError, define, described, type Entry, integer, type Tensor } from "../../core/mod.ts";
import { dropout, fillNormal, layerNorm, linear } from "../nn/mod.ts";
import { checkHeads, dropRate, initWeights } from "./block_config.ts";
import { need } from "./inputs.ts";
import { stack } from "./stack.ts";

const schema = v.strictObject({
  image_size: described(
    "The side of a square image, or [height, width].",
    v.union([integer(), v.pipe(v.array(integer()), v.length(2))]),
  ),
  channels: v.optional(integer(), 3),
  patch_size: described("The side of a patch; it must divide both sides of the image.", integer()),
  hidden_dim: described("The width of a token.", integer()),
  depth: described("The number of blocks.", integer()),
  num_heads: described("Must divide hidden_dim.", integer()),
  num_classes: integer(),
  mlp_expansion_factor: described("The width of a block's MLP over hidden_dim.", v.optional(integer(), 4)),
  dropout: described("On the embedded patches and in the attention.", v.optional(dropRate, 0)),
  drop_path: described("The share of samples that skip a branch in training.", v.optional(dropRate, 0)),
  init_weights: initWeights,
});

/** The kind `models.ViT`. */
export const vit: Entry<"models"> = define(
  described("A vision transformer that maps images x [batch, channels, height, width] to logits.", schema),
  (config, { scope }) => {
    const { image_size, channels, patch_size: side, hidden_dim: width, num_heads: heads, init_weights: init } = config;
    const size = typeof image_size === "number" ? [image_size, image_size] : image_size;
    if (size.some((length) => length % side !== 0)) {
      throw new ConfigError(`must divide the image's ${size.join(" × ")} pixels, found ${side}`, ["patch_size"]);
    }
    checkHeads(width, heads, ["num_heads"]);
    const embed = linear(scope.child("patch_embed"), { inputs: channels * side ** 2, outputs: width, init });
    const places = scope.parameter("pos_embed", [1, size[0] * size[1] / side ** 2, width], fillNormal(0.02));
    const blocks = stack(scope.child("blocks"), config.depth, {
      width,
      heads,
      init,
      mlpWidth: config.mlp_expansion_factor * width,
      dropout: config.dropout,
      dropPath: config.drop_path,
    });
    const norm = layerNorm(scope.child("norm"), { width });
    const head = linear(scope.child("head"), { inputs: width, outputs: config.num_classes, init });
    return {
      forward(inputs) {
        const source = "the dataset's property x, which must fit the model's channels and image_size";
        const images = need(inputs, { name: "x", shape: ["batch", channels, ...size], source }).toFloat();
        const tokens = dropout(embed(patchesOf(images, side)).add(places), config.dropout);
        return { logits: head(norm(blocks(tokens).mean(1))) };
      },
    };
  },
);

/** `[batch, patches, channels · side²]`, row by row. */
function patchesOf(images: Tensor, side: number): Tensor {
  const [batch, channels, height, width] = images.shape;
  return images.reshape([batch, channels, height / side, side, width / side, side])
    .permute([0, 2, 4, 1, 3, 5])
    .reshape([batch, -1, channels * side ** 2]);
}
