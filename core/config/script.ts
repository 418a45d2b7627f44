// Configs that come as JavaScript values: an object, or the default export of a TypeScript file.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { ConfigError, type KeyPath, messageOf, type Origin, type Problem } from "../errors.ts";
import { importDefault } from "../runtime.ts";
import { checkLimit } from "./limits.ts";
import { keyPositions } from "./script_positions.ts";
import { displayPath, readConfigText } from "./sources.ts";
import { mapNode, type Node, RESERVED_KEY, writtenNode } from "./tree.ts";

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  return typeof value === "object" ? `an instance of ${value.constructor?.name || "a class"}` : `a ${typeof value}`;
}

/** A config object as a tree. A value for which `originAt` knows no place gets its parent's. */
export function objectNode(config: unknown, source: string, originAt?: (path: KeyPath) => Origin | undefined): Node {
  const problems: Problem[] = [];
  const ancestors = new Set<unknown>();
  let count = 0;

  function convert(value: unknown, path: KeyPath, parent: Origin): Node {
    const origin = originAt?.(path) ?? parent;
    const fail = (message: string): Node => {
      problems.push({ origin, path, message });
      return writtenNode(null, origin);
    };
    checkLimit("values", ++count, origin);
    checkLimit("levels of nesting", path.length, origin);
    if (path.at(-1) === "__proto__") return fail(RESERVED_KEY);
    if (value === null || typeof value === "string" || typeof value === "number" || typeof value === "boolean") {
      return writtenNode(value, origin);
    }
    if (!Array.isArray(value) && !isPlainObject(value)) {
      return fail(`this is ${describe(value)}, but a config holds plain data only. Code goes into a plugin.`);
    }
    if (ancestors.has(value)) return fail("this value contains itself. Write it out.");
    ancestors.add(value);
    const children = Object.entries(value)
      .filter(([, child]) => child !== undefined)
      .map(([key, child]) => [key, convert(child, [...path, Array.isArray(value) ? +key : key], origin)] as const);
    ancestors.delete(value);
    if (!Array.isArray(value)) return mapNode(children, origin);
    return { type: "list", origin, items: children.map(([, item]) => item) };
  }

  if (!isPlainObject(config)) {
    const message = `a config is a plain object, but this is ${describe(config)}.`;
    throw new ConfigError([{ origin: { source }, message }]);
  }
  const node = convert(config, [], { source });
  if (problems.length > 0) throw new ConfigError(problems);
  return node;
}

/** Runs a TypeScript config and gives its default export. */
export async function importScript(path: string): Promise<Node> {
  const source = displayPath(path);
  const text = await readConfigText(path);
  const url = pathToFileURL(resolve(path)).href;
  let config: unknown;
  try {
    config = await importDefault(url);
  } catch (cause) {
    const reasons = cause instanceof AggregateError ? cause.errors : [cause];
    const message = `cannot import this config: ${stripVTControlCharacters(reasons.map(messageOf).join("; "))}`;
    throw Object.assign(new ConfigError([{ origin: { source }, message }]), { cause });
  }
  if (config === undefined) {
    const message = "there is no default export. Write: export default defineConfig({ … });";
    throw new ConfigError([{ origin: { source }, message }]);
  }
  const positions = keyPositions(text);
  return objectNode(config, source, (keys) => {
    const position = positions.get(JSON.stringify(keys));
    return position && { source, ...position };
  });
}
