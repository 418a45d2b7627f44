// Expands `defaults` lists into one tree. Lists are walked backwards, each file's `override` entries first, so that a
// slot's choice is final when the walk reaches it and a losing option is never opened.
import { join, posix } from "node:path";
import { ConfigError, formatOrigin, type Origin, type Problem } from "../errors.ts";
import { suggest } from "../suggest.ts";
import { Choices } from "./choices.ts";
import { type GroupEntry, packageKeys, parseDefaults, slotName } from "./defaults.ts";
import { checkLimit, checkSize } from "./limits.ts";
import type { Override } from "./override_syntax.ts";
import { displayPath, findYaml, groupsIn, isFolder, optionsIn, readYamlSource, type Source } from "./sources.ts";
import { isNull, mapNode, merge, MISSING, type Node, RESERVED_KEY } from "./tree.ts";

/** A config with its files merged. */
export interface Composed {
  readonly tree: Node;
  /** The overrides that chose no option, and so are about values. */
  readonly rest: readonly Override[];
  readonly problems: readonly Problem[];
}

/** A file's position in the walk. Folders are relative to the root, with forward slashes. */
interface Position {
  /** Where its entries are looked up: its group's folder, then its own, which differ for an option like `car/large`. */
  readonly folders: readonly string[];
  /** Where its content lands. */
  readonly keys: readonly string[];
  /** The files that led here, this one last. */
  readonly chain: readonly string[];
}

interface Walk {
  readonly root: string;
  readonly choices: Choices;
  /** The content of each file, in the reverse of the merging order. */
  readonly layers: Node[];
  readonly problems: Problem[];
  files: number;
  values: number;
}

/** Merges `entry` with all it includes from the folder `root`, as the group overrides among `overrides` choose. */
export async function compose(entry: Source, root: string, overrides: readonly Override[]): Promise<Composed> {
  const choices = new Choices(root, overrides);
  const walk: Walk = { root, choices, layers: [], problems: [], files: 0, values: 0 };
  const { origin } = entry.content;
  const top = { folders: ["."], keys: packageKeys(entry.header ?? "", [], "."), chain: [origin.source] };
  await addSource(walk, entry, top, choices.added);
  const { values, unmatched } = choices.leftOver();
  const tree = walk.layers.reduceRight(merge, mapNode([], origin));
  // A file that failed may have held the slot that a choice did not find.
  return { tree: { ...tree, origin }, rest: values, problems: walk.problems.length > 0 ? walk.problems : unmatched };
}

async function addSource(walk: Walk, { content }: Source, at: Position, added: readonly GroupEntry[]): Promise<void> {
  const own = new Map(content.type === "map" ? content.entries : []);
  const entries = [...parseDefaults(own.get("defaults"), walk.problems), ...added].reverse();
  own.delete("defaults");
  for (const entry of entries) {
    if (entry.type === "override") walk.choices.offer(slotOf(walk, entry, at).name, entry);
  }
  for (const entry of entries) {
    if (entry.type === "self") {
      addLayer(walk, content.type === "map" || isNull(content) ? mapNode(own, content.origin) : content, at.keys);
    } else if (entry.type === "file") {
      await addFile(walk, entry.target, entry.origin, at);
    } else if (entry.type !== "override") {
      await addSlot(walk, entry, at);
    }
  }
}

function addLayer(walk: Walk, content: Node, keys: readonly string[]): void {
  const { origin } = content;
  if (content.type !== "map" && (content.type !== "list" || keys.length === 0)) {
    const found = content.type === "list" ? "a list" : "a single value";
    walk.problems.push({ origin, message: `this file must hold lines of "key: value", but it holds ${found}.` });
  } else if (keys.includes("__proto__")) {
    walk.problems.push({ origin, message: RESERVED_KEY });
  } else {
    checkLimit("levels of nesting", keys.length, origin);
    checkLimit("values", walk.values += checkSize(content).values, origin);
    walk.layers.push(keys.reduceRight<Node>((inner, key) => mapNode([[key, inner]], origin), content));
  }
}

/** The path from the root that `written` means in the file at `at`. */
function locate(walk: Walk, written: string, at: Position, exists: (path: string) => unknown): string {
  const paths = (written.startsWith("/") ? ["."] : at.folders).map((folder) => posix.join(folder, written));
  return paths.find((path) => exists(join(walk.root, path))) ?? paths[0];
}

interface Slot {
  readonly name: string;
  readonly group: string;
  readonly keys: readonly string[];
  /** Whether `@key` gave the keys, which then win over a file's `# @package`. */
  readonly placed: boolean;
}

function slotOf(walk: Walk, { target }: GroupEntry, at: Position): Slot {
  const [written, key] = target.split("@");
  const group = locate(walk, written, at, isFolder);
  const keys = packageKeys(key ?? written, at.keys, group);
  return { name: slotName(group, keys), group, keys, placed: key !== undefined };
}

async function addSlot(walk: Walk, entry: GroupEntry, at: Position): Promise<void> {
  const slot = slotOf(walk, entry, at);
  const later = walk.choices.slots.get(slot.name);
  if (later && String(later.options) !== String(entry.options)) {
    const mend = later.origin.line === undefined ? "Drop the +" : `Write "override ${entry.target}"`;
    const message = `${slot.name} is already listed at ${formatOrigin(entry.origin)}. ${mend} to change its option.`;
    walk.problems.push({ origin: later.origin, message });
    return;
  }
  const { options, origin } = walk.choices.settle(slot.name, entry);
  const folder = join(walk.root, slot.group);
  for (const option of options.toReversed()) {
    const file = findYaml(join(folder, option));
    if (file) {
      const folders = [slot.group, posix.dirname(posix.join(slot.group, option))];
      await include(walk, file, origin, { folders, keys: slot.keys, chain: at.chain }, slot.placed);
    } else if (entry.type !== "optional" || option === MISSING || origin !== entry.origin) {
      walk.problems.push({ origin, path: slot.keys, message: noOption(walk.root, slot, option) });
    }
  }
}

function noOption(root: string, { name, group }: Slot, option: string): string {
  const folder = join(root, group);
  if (!isFolder(folder)) return `there is no folder ${displayPath(folder)}. ${suggest(group, groupsIn(root))}`;
  const options = optionsIn(folder, 2);
  // Trees in use also write ?? for a choice that is left open.
  if (/^\?+$/.test(option)) return `choose an option with ${name}=OPTION. The options are: ${options.join(", ")}.`;
  return `${displayPath(folder)} has no option "${option}". ${suggest(option, options)}`;
}

async function addFile(walk: Walk, target: string, origin: Origin, at: Position): Promise<void> {
  const [written, key] = target.split("@");
  const path = locate(walk, written, at, findYaml);
  const file = findYaml(join(walk.root, path));
  const group = posix.dirname(path);
  if (file) {
    const keys = packageKeys(key ?? posix.dirname(written), at.keys, group);
    return await include(walk, file, origin, { folders: [group], keys, chain: at.chain }, key !== undefined);
  }
  const folder = join(walk.root, group);
  const hint = isFolder(join(walk.root, path))
    ? `For an option of that group, write "${written}: OPTION".`
    : suggest(posix.basename(path), [...optionsIn(folder, 0), "_self_"]);
  walk.problems.push({ origin, message: `${displayPath(folder)} has no YAML file "${posix.basename(path)}". ${hint}` });
}

async function include(walk: Walk, file: string, origin: Origin, at: Position, placed: boolean): Promise<void> {
  const name = displayPath(file);
  const chain = [...at.chain, name];
  if (at.chain.includes(name)) {
    const circle = chain.slice(chain.indexOf(name)).join(" → ");
    walk.problems.push({ origin, message: `files include each other in a cycle: ${circle}. Remove this entry.` });
    return;
  }
  checkLimit("included files", ++walk.files, origin);
  let source: Source;
  try {
    source = await readYamlSource(file);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    for (const problem of error.problems) walk.problems.push(problem);
    return;
  }
  const keys = placed || source.header === undefined ? at.keys : packageKeys(source.header, [], at.folders[0]);
  await addSource(walk, source, { folders: at.folders, keys, chain }, []);
}
