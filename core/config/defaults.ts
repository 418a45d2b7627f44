// The entries of a `defaults` list, and where in the config each one lands.
import type { Origin, Problem } from "../errors.ts";
import { suggest } from "../suggest.ts";
import { isMissing, isNull, MISSING, type Node } from "./tree.ts";

/** A group with its chosen options: `model: upt`, `/optimizer@optim: lion`, `override tracker: null`. */
export interface GroupEntry {
  readonly type: "group" | "optional" | "override";
  /** `name` or `name@key`. */
  readonly target: string;
  readonly options: readonly string[];
  readonly origin: Origin;
}

/** One entry of a `defaults` list. */
export type Entry =
  | GroupEntry
  | { readonly type: "file"; readonly target: string; readonly origin: Origin }
  | { readonly type: "self" };

const FORMS = '"group: option", "override group: option", the name of a file, or "_self_"';

/** The option names that a value gives: one, a list of them, or none for null. Nothing if it gives no names. */
export function optionsOf(node: Node): string[] | undefined {
  if (isNull(node)) return [];
  if (isMissing(node)) return [MISSING];
  const names = (node.type === "list" ? node.items : [node])
    .map((item) => item.type === "scalar" && item.value !== null ? String(item.value) : "");
  return names.includes("") ? undefined : names;
}

/** The entries of a `defaults` value, with `_self_` last unless it is placed. */
export function parseDefaults(defaults: Node | undefined, problems: Problem[]): Entry[] {
  const entries: Entry[] = [];
  const hasSelf = () => entries.some(({ type }) => type === "self");
  if (defaults && defaults.type !== "list" && !isNull(defaults)) {
    const message = `this must be a list: start each entry with "- ". An entry is ${FORMS}.`;
    problems.push({ origin: defaults.origin, path: ["defaults"], message });
  }
  for (const [i, item] of defaults?.type === "list" ? defaults.items.entries() : []) {
    let entry = parseEntry(item);
    if (typeof entry !== "string" && entry.type === "self" && hasSelf()) entry = "_self_ is there twice. Remove one.";
    if (typeof entry === "string") problems.push({ origin: item.origin, path: ["defaults", i], message: entry });
    else entries.push(entry);
  }
  return hasSelf() ? entries : [...entries, { type: "self" }];
}

/** An entry, or what is wrong with it. */
function parseEntry(item: Node): Entry | string {
  const { origin } = item;
  if (item.type === "scalar" && typeof item.value === "string") {
    return item.value === "_self_" ? { type: "self" } : { type: "file", target: item.value, origin };
  }
  if (item.type !== "map" || item.entries.size !== 1) return `an entry is one of ${FORMS}, each after its own "- ".`;
  const [[key, value]] = item.entries;
  const words = key.trim().split(/\s+/);
  const unknown = words.slice(0, -1).find((word) => word !== "override" && word !== "optional");
  if (unknown) return `"${unknown}" cannot stand before a group. ${suggest(unknown, ["override", "optional"])}`;
  const options = optionsOf(value);
  if (!options) return "an option is the name of a file, a list of such names, null or ???, without interpolation.";
  const type = words.length === 1 ? "group" : words.includes("override") ? "override" : "optional";
  return { type, target: words[words.length - 1], options, origin };
}

/** The keys that a package such as `a.b`, `_here_` or `_global_.a` names, seen from the keys `here`. */
export function packageKeys(written: string, here: readonly string[], group: string): string[] {
  let keys = [...here];
  for (const key of written.split(/[./]/)) {
    if (key === "_global_") keys = [];
    else if (key === "_group_") keys.push(...packageKeys(group.replaceAll("_group_", ""), [], ""));
    else if (key !== "" && key !== "_here_") keys.push(key);
  }
  return keys;
}

/** What overrides call the slot of `group` at `keys`: the group, with `@keys` unless they are its usual place. */
export function slotName(group: string, keys: readonly string[]): string {
  const name = group.replace(/^(\.\.\/)+/, "");
  return keys.join("/") === name ? name : `${name}@${keys.join(".") || "_global_"}`;
}
