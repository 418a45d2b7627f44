import type { Tensor, Variable } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";

/** What lowering one node needs to know of the rest of the graph. */
export interface Lowering {
  readonly b: Builder;
  /** About how many elements a temporary may have and stay in the caches. */
  readonly tileSize: number;
  /** The value of a node, which is lowered now if it has not been yet. */
  valueOf(node: Tensor): Value;
  /** Whether just one node reads this one, which may then take over its work. */
  isReadOnce(node: Tensor): boolean;
  /** The inputs that carry the checked indices of a `gather` node, or the tables of a `scatterAdd` node. */
  indexInputs(node: Tensor): readonly Value[];
  /** A new input `[variables, size]` in which the host lays variables of one size side by side. */
  packedInput(variables: readonly Variable[]): Value;
}

/** The value under `key`, made on first use. */
export function remembered<Key, Result>(known: Map<Key, Result>, key: Key, make: () => Result): Result {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}
