import type { KeyPath, Origin } from "../errors.ts";
import { childOf, type DataNode, mapChildren, type Node, type Scalar } from "./tree.ts";

/** A node at a path. One node can stand at several, where its relative interpolations mean different things. */
export interface Place<Kind extends Node = Node> {
  readonly node: Kind;
  readonly path: KeyPath;
  readonly children: Map<string | number, Place>;
}

/** Why the interpolation or `???` at `place` has no value. */
export class Unresolvable extends Error {
  constructor(readonly place: Place, message: string) {
    super(message);
  }
}

/** A new place. */
export function placeOf<Kind extends Node>(node: Kind, path: KeyPath): Place<Kind> {
  return { node, path, children: new Map() };
}

/** A computed value that takes the path and origin of a place. */
export function scalarAt({ node, path }: Place, value: Scalar): Place<DataNode> {
  return placeOf({ type: "scalar", origin: node.origin, value }, path);
}

/** The place of an entry: the same object each time, so that results can be remembered by place. */
export function childPlace(parent: Place, name: string | number): Place | undefined {
  const [key, node] = childOf(parent.node, name) ?? [];
  if (key === undefined || node === undefined) return undefined;
  if (!parent.children.has(key)) parent.children.set(key, placeOf(node, [...parent.path, key]));
  return parent.children.get(key);
}

/** A copy of `source` to change at `path`. Its entries still follow those of the original. */
export function copyFor(path: KeyPath, source: Place<DataNode>): DataNode {
  if (source.path === path) return source.node;
  const link = (origin: Origin, target: KeyPath): Node => ({ type: "pending", origin, target, patches: [] });
  return mapChildren(source.node, ({ origin }, key) => link(origin, [...source.path, key]));
}
