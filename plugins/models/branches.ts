// The order of AB-UPT's tokens: surface queries, surface anchors, volume anchors, volume queries. With the anchors in
// the middle, the keys of every kind of block are one range.
import type { Tensors } from "../../core/mod.ts";
import type { AttentionWindow } from "../nn/mod.ts";
import type { Domain } from "./domains.ts";
import { countOf, joinPoints, needPoints, type Points } from "./inputs.ts";

type Range = AttentionWindow["keys"];

/** The anchors and queries of one domain. */
export interface Branch extends Points {
  readonly domain: Domain;
  /** Where they lie among the branch's own points. */
  readonly anchors: Range;
  readonly queries?: Range;
}

/** The branches of the given domains. */
export function branchesOf(
  inputs: Tensors,
  domains: readonly Domain[],
  coordinates: number,
): Branch[] {
  return domains.map((domain): Branch => {
    const source = `the pipeline's num_${domain}_anchor_points`;
    const anchors = needPoints(inputs, `${domain}_anchor_position`, coordinates, source);
    const count = countOf(anchors);
    const name = `query_${domain}_position`;
    if (!inputs[name]) return { domain, ...anchors, anchors: [0, count] };
    const queries = needPoints(inputs, name, coordinates, "the caller, and may be left out");
    const [extra, total] = [countOf(queries), countOf(queries) + count];
    return domain === "surface"
      ? { domain, ...joinPoints([queries, anchors]), queries: [0, extra], anchors: [extra, total] }
      : { domain, ...joinPoints([anchors, queries]), anchors: [0, count], queries: [count, total] };
  });
}

/** Which anchors the tokens of each branch see. A branch that is alone always sees its own. */
export function windowsOf(branches: readonly Branch[], kind: "shared" | "cross" | "joint"): AttentionWindow[] {
  const [first, second] = branches.map((branch) => ({ tokens: countOf(branch), keys: branch.anchors }));
  if (!second) return [first];
  const secondKeys: Range = [first.tokens + second.keys[0], first.tokens + second.keys[1]];
  if (kind === "joint") return [{ tokens: first.tokens + second.tokens, keys: [first.keys[0], secondKeys[1]] }];
  const keys = kind === "shared" ? [first.keys, secondKeys] : [secondKeys, first.keys];
  return [{ tokens: first.tokens, keys: keys[0] }, { tokens: second.tokens, keys: keys[1] }];
}
