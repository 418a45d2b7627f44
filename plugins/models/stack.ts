import type { Scope, Tensor } from "../../core/mod.ts";
import { type BlockInfo, transformerBlock, type TransformerBlockOptions } from "../nn/mod.ts";

/** `depth` transformer blocks, named 0, 1, …. `info` is for all of them, or a function of the block's number. */
export function stack(
  scope: Scope,
  depth: number,
  options: TransformerBlockOptions,
): (x: Tensor, info?: BlockInfo | ((index: number) => BlockInfo)) => Tensor {
  const blocks = Array.from({ length: depth }, (_, index) => transformerBlock(scope.child(index), options));
  return (x, info) => blocks.reduce((y, block, index) => block(y, typeof info === "function" ? info(index) : info), x);
}
