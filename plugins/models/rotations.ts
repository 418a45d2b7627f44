import type { Scope, Tensor } from "../../core/mod.ts";
import type { DataSpecs } from "../geometry/mod.ts";
import { type Layer, rope, type RopeOptions } from "../nn/mod.ts";
import type { Block } from "./block_config.ts";

/** The `rope` of a model whose blocks are like `block`. It gives nothing if they use none. */
export function rotations(
  scope: Scope,
  { width, heads, useRope }: Block,
  specs: DataSpecs,
  layout: RopeOptions["layout"],
): (positions: Tensor) => Layer | undefined {
  if (!useRope) return () => undefined;
  return rope(scope.child("rope"), { width: width / heads, coordinates: specs.position_dim, layout });
}
