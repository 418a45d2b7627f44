// Noether's Transolvers attend by dot products unless their config says otherwise, so only the weights tell.

const MARKS: Readonly<Record<string, RegExp>> = {
  dot_product: /\.attention_block\.qkv\.weight$/,
  transolver: /\.attention_block\.temperature$/,
  transolver_plusplus: /\.attention_block\.proj_temperature\./,
};

/** The `attention_constructor` of the Transolver that has tensors of these names; nothing for another model. */
export function attentionOf(names: Iterable<string>): string | undefined {
  const inBlocks = [...names].filter((name) => name.startsWith("transolver_backbone."));
  return Object.keys(MARKS).find((attention) => inBlocks.some((name) => MARKS[attention].test(name)));
}
