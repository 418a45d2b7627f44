// Applies overrides to the values of a composed config.
import type { KeyPath, Problem } from "../errors.ts";
import { suggest } from "../suggest.ts";
import { checkLimit } from "./limits.ts";
import type { Override } from "./override_syntax.ts";
import { childOf, isMissing, isNull, mapNode, patchLater, positionIn, RESERVED_KEY, splitPath } from "./tree.ts";
import type { DataNode, Node } from "./tree.ts";

/** What overrides did. One that reaches below an interpolation adds to it only when that gets resolved. */
export interface OverrideLog {
  readonly created: KeyPath[];
  readonly problems: Problem[];
}

/** `root` with one override applied. An override that does not fit changes nothing and is logged. */
export function applyOverride(root: Node, override: Override, log: OverrideLog): Node {
  const { prefix, key: writtenKey, origin } = override;
  const refuse = (node: Node, path: KeyPath, message: string): Node => {
    log.problems.push({ origin, path, message });
    return node;
  };

  /** `node`, which stands at `path`, with `value` put at `keys` below it. */
  function put(node: Node | undefined, path: KeyPath, keys: readonly string[], value: Node): Node {
    const isVacant = node === undefined || isNull(node) || isMissing(node);
    if (keys.length === 0) {
      if (isVacant) return value;
      if (prefix === "+") return refuse(node, path, alreadyThere(path));
      if (value.type !== "map" || value.entries.size === 0) return value;
      if (node.type === "pending") return patchLater(node, (known) => put(known, path, keys, value));
      if (node.type !== "map") return value;
      return [...value.entries].reduce((map: Node, [key, child]) => put(map, path, [key], child), node);
    }
    if (isVacant) {
      const empty: DataNode = keys[0] === "0" ? { type: "list", origin, items: [] } : mapNode([], origin);
      return putEntry(empty, path, keys, value);
    }
    if (node.type === "pending") return patchLater(node, (known) => put(known, path, keys, value));
    return putEntry(node, path, keys, value);
  }

  function putEntry(node: DataNode, path: KeyPath, [name, ...rest]: readonly string[], value: Node): Node {
    if (node.type === "scalar") {
      return refuse(
        node,
        path,
        `this is ${JSON.stringify(node.value)}, which has no key "${name}". Set it as a whole.`,
      );
    }
    const [foundKey, child] = childOf(node, name) ?? [];
    if (node.type === "list" && !child && prefix !== "~") {
      const { length } = node.items;
      // Without a plus, a key below a new entry is more likely a miscount than the start of an entry.
      if (positionIn(length, name) !== length || (prefix === "" && rest.length > 0 && length > 0)) {
        return refuse(node, path, `${noEntry(length, name)} To add one, write +${[...path, length].join(".")}=VALUE.`);
      }
    }
    const key = foundKey ?? (node.type === "list" ? node.items.length : name);
    if (!child && prefix === "") log.created.push([...path, key]);
    if (prefix === "~" && !child) {
      const reason = node.type === "map" ? suggest(name, node.entries.keys()) : noEntry(node.items.length, name);
      return refuse(node, [...path, name], `there is nothing to delete. ${reason}`);
    }
    const deletes = prefix === "~" && rest.length === 0;
    return withEntry(node, key, deletes ? undefined : put(child, [...path, key], rest, value));
  }

  const keys = splitPath(writtenKey);
  if (!keys) return refuse(root, [], `"${writtenKey}" is no key path. Write one such as trainer.callbacks.0.name.`);
  if (keys.includes("__proto__")) return refuse(root, [], RESERVED_KEY);
  if (keys[0] === "defaults") return refuse(root, [], "the defaults list is changed with group=option or ~group.");
  checkLimit("levels of nesting", keys.length, origin);
  return put(root, [], keys, override.value);
}

function alreadyThere(path: KeyPath): string {
  const adding = typeof path.at(-1) === "number"
    ? " To add an entry, give the length of the list as its position."
    : "";
  return `this already has a value. Drop the + to change it.${adding}`;
}

function noEntry(length: number, name: string): string {
  return `The list has ${length} ${length === 1 ? "entry" : "entries"}, counted from 0, and "${name}" is none of them.`;
}

function withEntry(node: Exclude<DataNode, { type: "scalar" }>, key: string | number, child: Node | undefined): Node {
  if (node.type === "list") return { ...node, items: node.items.toSpliced(Number(key), 1, ...child ? [child] : []) };
  const entries = new Map(node.entries);
  if (child) entries.set(String(key), child);
  else entries.delete(String(key));
  return { ...node, entries };
}
