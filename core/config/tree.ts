// A config while it is being put together: values that remember where they were written. Nodes never change, so
// aliases and interpolations can share them.
import type { KeyPath, Origin } from "../errors.ts";

/** A value without parts. */
export type Scalar = string | number | boolean | null;

/** A map, a list or a scalar that needs no resolving. */
export type DataNode =
  | { readonly type: "map"; readonly origin: Origin; readonly entries: ReadonlyMap<string, Node> }
  | { readonly type: "list"; readonly origin: Origin; readonly items: readonly Node[] }
  | { readonly type: "scalar"; readonly origin: Origin; readonly value: Scalar };

/** A change to a value that is not known yet. */
export type Patch = (node: DataNode) => Node;

/** A value known only once the config is complete: text with `${…}` or `???`, or whatever stands at another path. */
export type PendingNode =
  & { readonly type: "pending"; readonly origin: Origin; readonly patches: readonly Patch[] }
  /** A map was merged over it, which stands alone if this has no value. */
  & { readonly overwritten?: true }
  & ({ readonly text: string } | { readonly target: KeyPath });

/** One value of a config. */
export type Node = DataNode | PendingNode;

/** Stands for a value that must be given elsewhere. */
export const MISSING = "???";

/** `???` after any number of backslashes, of which the first is an escape. */
export const MISSING_OR_ESCAPED = /^\\*\?\?\?$/;

/** Why the key `__proto__` is refused wherever keys come in. */
export const RESERVED_KEY = 'the key "__proto__" has a meaning of its own in JavaScript. Choose another name.';

/** A map of `entries`, in their order. */
export function mapNode(entries: Iterable<readonly [string, Node]>, origin: Origin): DataNode {
  return { type: "map", origin, entries: new Map(entries) };
}

/** A scalar as a user wrote it, so text may hold interpolations. */
export function writtenNode(value: Scalar, origin: Origin): Node {
  return typeof value === "string" && (value.includes("${") || MISSING_OR_ESCAPED.test(value))
    ? { type: "pending", origin, text: value, patches: [] }
    : { type: "scalar", origin, value };
}

/** Whether the node is a bare `???`. */
export function isMissing(node: Node): boolean {
  return "text" in node && node.text === MISSING;
}

/** Whether the node is a bare `null`. */
export function isNull(node: Node): boolean {
  return node.type === "scalar" && node.value === null;
}

/** `node`, with `patch` to be applied once its value is known. */
export function patchLater(node: PendingNode, patch: Patch): PendingNode {
  return { ...node, patches: [...node.patches, patch] };
}

/** The entries of a map or list; nothing for other nodes. */
export function childrenOf(node: Node): [string | number, Node][] {
  if (node.type === "map") return [...node.entries];
  return node.type === "list" ? [...node.items.entries()] : [];
}

/** The position that `key` names in a list of `length` entries, maybe outside it; -1 is the last. */
export function positionIn(length: number, key: string | number): number | undefined {
  if (!/^-?\d+$/.test(String(key))) return undefined;
  return Number(key) < 0 ? length + Number(key) : Number(key);
}

/** One entry of a map or list, with its key as a `KeyPath` spells it. */
export function childOf(node: Node, key: string | number): [string | number, Node] | undefined {
  if (node.type === "map") {
    const child = node.entries.get(String(key));
    return child && [String(key), child];
  }
  if (node.type !== "list") return undefined;
  const position = positionIn(node.items.length, key) ?? -1;
  return node.items[position] && [position, node.items[position]];
}

/** A map or list with each entry replaced. */
export function mapChildren(node: DataNode, replace: (child: Node, key: string | number) => Node): DataNode {
  if (node.type === "scalar") return node;
  if (node.type === "list") return { ...node, items: node.items.map(replace) };
  return mapNode([...node.entries].map(([key, child]) => [key, replace(child, key)]), node.origin);
}

/** `later` over `earlier`: maps merge deeply, `???` keeps what is there, and all else replaces. */
export function merge(earlier: Node | undefined, later: Node): Node {
  if (earlier === undefined) return later;
  if (isMissing(later)) return earlier;
  if (later.type !== "map" || isMissing(earlier)) return later;
  if (earlier.type === "pending") return { ...patchLater(earlier, (known) => merge(known, later)), overwritten: true };
  if (earlier.type !== "map" || earlier.entries.size === 0) return later;
  const entries = new Map(earlier.entries);
  for (const [key, child] of later.entries) entries.set(key, merge(entries.get(key), child));
  return { ...earlier, entries };
}

/** Fresh plain data; what is still pending becomes null. */
export function toPlain(node: Node): unknown {
  if (node.type === "map") return Object.fromEntries([...node.entries].map(([key, child]) => [key, toPlain(child)]));
  if (node.type === "list") return node.items.map(toPlain);
  return node.type === "scalar" ? node.value : null;
}

/** The keys of `a.b[0].c`, or nothing if one is empty or a bracket is astray. */
export function splitPath(text: string): string[] | undefined {
  const keys = text.replace(/\[([^[\]]+)\]/g, (_, key, offset) => offset === 0 ? key : `.${key}`).split(".");
  return keys.some((key) => key === "" || /[[\]]/.test(key)) ? undefined : keys;
}
