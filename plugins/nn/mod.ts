/**
 * Layers to build models from. Each module is a function `(scope, options) => forward`. It registers no kinds.
 * @module
 */
export {
  type ContextTokens,
  type CrossAttention,
  crossAttention,
  type CrossAttentionOptions,
  selfAttention,
} from "./attention.ts";
export {
  type BlockInfo,
  type BlockOptions,
  type PerceiverBlock,
  perceiverBlock,
  type PerceiverBlockOptions,
  type TransformerBlock,
  transformerBlock,
  type TransformerBlockOptions,
} from "./blocks.ts";
export { dropout, dropPath } from "./dropout.ts";
export { fillConstant, fillNormal, fillOrthogonal, fillUniform } from "./fills.ts";
export type { AttentionLayerOptions, AttentionWindow, SelfAttention, TokenInfo } from "./heads.ts";
export { type Affine, type Init, type Layer, type Linear, linear, type LinearOptions } from "./linear.ts";
export { elu, leakyRelu, mlp, type MlpOptions, relu, silu, softplus } from "./mlp.ts";
export { layerNorm, type LayerNormOptions } from "./norm.ts";
export { type PointCloud, type PoolingOptions, supernodePooling } from "./pooling.ts";
export { rope, type RopeOptions, sinCosEmbedding, type WaveOptions } from "./positions.ts";
export { gumbelSliceAttention, sliceAttention, type SliceAttentionOptions, sliceNoise } from "./slice_attention.ts";
