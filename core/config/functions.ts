// The functions that an interpolation can call, as in `${oc.env:HOME}`.
import process from "node:process";
import { copyFor, type Place, placeOf, scalarAt, Unresolvable } from "./places.ts";
import { type DataNode, mapNode, toPlain } from "./tree.ts";

/** Computed on demand, so that an unused default cannot fail. There is always at least one. */
type Arguments = readonly (() => Place<DataNode>)[];

function environmentVariable([nameArgument, fallback, ...surplus]: Arguments, place: Place): Place<DataNode> {
  const name = toPlain(nameArgument().node);
  if (typeof name !== "string" || name === "" || surplus.length > 0) {
    throw new Unresolvable(place, "write ${oc.env:NAME} or ${oc.env:NAME,default}; quote a default with commas.");
  }
  const value = process.env[name];
  if (typeof value === "string") return scalarAt(place, value);
  if (!fallback) {
    throw new Unresolvable(place, `the environment has no ${name}. Set it, or write \${oc.env:${name},default}.`);
  }
  // Like the variable, its default is text.
  const result = fallback();
  const { node } = result;
  return node.type === "scalar" && node.value !== null ? scalarAt(place, String(node.value)) : result;
}

function withSeed(args: Arguments, place: Place): Place<DataNode> {
  const [source, seed] = args.map((argument) => argument());
  const map = copyFor(place.path, source);
  if (args.length !== 2 || map.type !== "map" || !Number.isInteger(toPlain(seed.node))) {
    throw new Unresolvable(place, "seed takes a map and a whole number, as in ${seed:${pipeline},7}.");
  }
  if (map.entries.has("seed")) {
    throw new Unresolvable(place, `\${seed:…} adds a seed, but ${source.path.join(".")} has one. Remove either.`);
  }
  return placeOf(mapNode([...map.entries, ["seed", seed.node]], map.origin), place.path);
}

/** Each function gives the value for the interpolation at `place`. */
export const FUNCTIONS: ReadonlyMap<string, (args: Arguments, place: Place) => Place<DataNode>> = new Map([
  ["oc.env", environmentVariable],
  ["seed", withSeed],
]);
