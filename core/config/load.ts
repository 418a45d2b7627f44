import { dirname, extname, resolve } from "node:path";
import { ConfigError, type KeyPath, type Origin, type Problem } from "../errors.ts";
import { compose } from "./compose.ts";
import { parseOverride } from "./override_syntax.ts";
import { applyOverride, type OverrideLog } from "./override_values.ts";
import { type Resolved, resolveTree } from "./resolve.ts";
import { importScript, objectNode } from "./script.ts";
import { displayPath, readConfigText, readYamlSource, type Source } from "./sources.ts";
import { childOf, type Node, toPlain } from "./tree.ts";

/** A config, or a map within one, as plain data. */
export type ConfigMap = Record<string, unknown>;

/** A config that is ready to be validated. */
export interface LoadedConfig {
  /** Composed, overridden and resolved plain data, in written key order; no object occurs twice in it. */
  readonly value: ConfigMap;
  /** Folder of the entry file, as an absolute path; the working directory for an object. */
  readonly folder: string;
  /** The overrides that were applied, as they were given. */
  readonly overrides: readonly string[];
  /**
   * Where the value at `path` was written (for a map or list entry: the position of its key or item), following
   * interpolations to where the value really stands; for a path that does not exist, the nearest ancestor's.
   */
  originOf(path: KeyPath): Origin;
  /** Every path (from the root) that some interpolation read. */
  readonly interpolated: readonly KeyPath[];
  /** Keys that a plain `a.b=v` override created, `a` before `a.b`. The schema decides whether they are legal. */
  readonly created: readonly KeyPath[];
  /**
   * Interpolation problems (dangling path, cycle, leftover `???`), to be reported together with schema errors. There is
   * one for each path that is null for want of a value; those with one cause share its origin and message and follow it.
   */
  readonly problems: readonly Problem[];
}

/**
 * Composes a config, applies command-line `overrides` and resolves interpolations. `source` is the path of a `.yaml`,
 * `.yml`, `.json` or `.ts` file, or an object with a name to show as its origin. Errors of syntax, composition and
 * overrides are thrown together as one `ConfigError`.
 */
export async function loadConfig(
  source: string | { name: string; value: ConfigMap },
  overrides: readonly string[],
): Promise<LoadedConfig> {
  const folder = resolve(typeof source === "string" ? dirname(source) : ".");
  const log: OverrideLog = { created: [], problems: [] };
  const parsed = overrides.flatMap((argument) => {
    try {
      return [parseOverride(argument)];
    } catch (error) {
      log.problems.push(...asConfigError(error).problems);
      return [];
    }
  });
  let resolved: Resolved;
  try {
    const { tree, rest, problems } = await compose(await openEntry(source), folder, parsed);
    // Overrides are not tried on a tree with holes, where they would fail for no fault of their own.
    if (problems.length > 0) throw new ConfigError(problems);
    resolved = resolveTree(rest.reduce((root, override) => applyOverride(root, override, log), tree));
  } catch (error) {
    const { problems, cause } = asConfigError(error);
    throw Object.assign(new ConfigError(inReadingOrder([...problems, ...log.problems])), cause ? { cause } : {});
  }
  if (log.problems.length > 0) throw new ConfigError(log.problems);
  const { root, interpolated, problems } = resolved;
  return {
    value: toPlain(root) as ConfigMap,
    folder,
    overrides,
    originOf: (path) => nodesAlong(root, path).at(-1)!.origin,
    interpolated,
    // A later override may have removed a key again.
    created: log.created.filter((path) => nodesAlong(root, path).length > path.length),
    problems,
  };
}

/** One YAML file without composition, for small settings files. Scalars and interpolations read as in a config. */
export async function readYaml(path: string): Promise<unknown> {
  const { root, problems } = resolveTree((await readYamlSource(path)).content);
  if (problems.length > 0) throw new ConfigError(problems);
  return toPlain(root);
}

async function openEntry(source: string | { name: string; value: ConfigMap }): Promise<Source> {
  if (typeof source !== "string") return { content: objectNode(source.value, source.name) };
  const extension = extname(source).toLowerCase();
  if (extension === ".ts") return { content: await importScript(source) };
  if ([".yaml", ".yml", ".json"].includes(extension)) return await readYamlSource(source);
  // That the file is missing, or a folder, is the more useful thing to say.
  await readConfigText(source);
  const message = "a config file ends in .yaml, .yml, .json or .ts. Rename this one if it is a config.";
  throw new ConfigError([{ origin: { source: displayPath(source) }, message }]);
}

function asConfigError(error: unknown): ConfigError {
  if (error instanceof ConfigError) return error;
  throw error;
}

/** `node` and the nodes below it, as far as the path exists. */
function nodesAlong(node: Node, [key, ...rest]: KeyPath): Node[] {
  const child = key === undefined ? undefined : childOf(node, key)?.[1];
  return child ? [node, ...nodesAlong(child, rest)] : [node];
}

/** Problems in files, by file and line, then the others; each once, though a file can be included twice. */
function inReadingOrder(problems: readonly Problem[]): Problem[] {
  const distinct = [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
  const inFiles = distinct.filter(({ origin }) => origin?.line !== undefined)
    .sort(({ origin: a }, { origin: b }) => a!.source.localeCompare(b!.source) || a!.line! - b!.line!);
  return [...inFiles, ...distinct.filter(({ origin }) => origin?.line === undefined)];
}
