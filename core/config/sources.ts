// Finds and opens the files of a config tree.
import { readdirSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { ConfigError, EddyError } from "../errors.ts";
import { readText } from "../files.ts";
import { suggest } from "../suggest.ts";
import { checkLimit } from "./limits.ts";
import type { Node } from "./tree.ts";
import { parseYaml } from "./yaml.ts";

/** What one file holds. */
export interface Source {
  readonly content: Node;
  /** The argument of a leading `# @package` comment. */
  readonly header?: string;
}

const YAML_EXTENSION = /\.ya?ml$/i;

/** The path as a user would open it: relative to the working directory when below it. */
export function displayPath(path: string): string {
  const below = relative(".", path);
  return below.split(sep)[0] === ".." || isAbsolute(below) ? resolve(path) : below || ".";
}

function statOf(path: string): { size: number; isDirectory(): boolean } | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Whether a folder is at `path`. */
export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => !name.startsWith(".")).sort();
  } catch {
    return [];
  }
}

/** The text of a config file. Whatever keeps it from being read is a `ConfigError`. */
export async function readConfigText(path: string): Promise<string> {
  const source = displayPath(path);
  const stats = statOf(path);
  checkLimit("bytes in one file", stats?.size ?? 0, { source });
  try {
    return await readText(source);
  } catch (error) {
    if (!(error instanceof EddyError)) throw error;
    const others = stats ? [] : namesIn(dirname(path)).filter((name) => /\.(ya?ml|ts)$/i.test(name));
    throw new ConfigError(others.length > 0 ? `${error.message}. ${suggest(basename(path), others)}` : error.message);
  }
}

/** One YAML file. */
export async function readYamlSource(path: string): Promise<Source> {
  const text = await readConfigText(path);
  const content = parseYaml(text, displayPath(path));
  for (const line of text.split("\n")) {
    const header = /^\s*#\s*@package\s+(\S+)/.exec(line)?.[1];
    if (header !== undefined) return { content, header };
    if (!/^\s*(#|%|---|$)/.test(line)) break;
  }
  return { content };
}

/** The YAML file for `path`, which needs no extension. Letter case counts in the name, on every system alike. */
export function findYaml(path: string): string | undefined {
  const wanted = basename(path);
  const name = namesIn(dirname(path))
    .find((name) => YAML_EXTENSION.test(name) && (name === wanted || name.replace(YAML_EXTENSION, "") === wanted));
  return name && join(dirname(path), name);
}

/** The options in a group's folder and down to `levels` folders below it, as in `small` and `car/large`. */
export function optionsIn(folder: string, levels: number): string[] {
  return namesIn(folder).flatMap((name) => {
    if (YAML_EXTENSION.test(name)) return [name.replace(YAML_EXTENSION, "")];
    return levels > 0 ? optionsIn(join(folder, name), levels - 1).map((option) => `${name}/${option}`) : [];
  });
}

/** The groups of the tree at `root`, as in `model` and `experiment/car`. */
export function groupsIn(root: string): string[] {
  const options = optionsIn(root, 2).filter((option) => option.includes("/"));
  return [...new Set(options.map((option) => option.slice(0, option.lastIndexOf("/"))))];
}
