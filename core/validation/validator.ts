// Checks a config against schemas and collects every problem. valibot checks the values; the walk before it does what
// valibot cannot: import the plugins that kinds name, and report all unknown keys instead of the first.
import { isDeepStrictEqual } from "node:util";
import * as v from "valibot";
import { ConfigError, type KeyPath, type Origin, type Problem } from "../errors.ts";
import type { Catalog, Resolved } from "../plugin/catalog.ts";
import { COMMON_SCHEMAS } from "../plugin/common_fields.ts";
import type { Configured, Context } from "../plugin/entry.ts";
import type { RegistryName } from "../plugin/registries.ts";
import { viewOf } from "../plugin/schema_view.ts";
import { suggest } from "../suggest.ts";
import { flattenIssue, showValue, wordIssue } from "./messages.ts";

type Fields = Record<string, unknown>;

/** Whether a config value is a map. */
export function isMap(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Validates the parts of one config. */
export class Validator {
  readonly problems: Problem[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly context: Omit<Context, "path">,
    private readonly originOf: (path: KeyPath) => Origin | undefined,
  ) {}

  /** Notes a problem at `path`. */
  report(path: KeyPath, message: string): void {
    const origin = this.originOf(path);
    // A part that interpolation puts in several places is wrong in only one.
    const samePlace = (other: Problem) =>
      origin?.line
        ? isDeepStrictEqual(other.origin, origin) && other.path?.at(-1) === path.at(-1)
        : isDeepStrictEqual(other.path, path);
    if (!this.problems.some((other) => other.message === message && samePlace(other))) {
      this.problems.push({ path, message, origin });
    }
  }

  /** The validated value, which means nothing if `problems` has grown. */
  async parse<Output>(schema: v.GenericSchema<unknown, Output>, value: unknown, path: KeyPath): Promise<Output> {
    const result = v.safeParse(schema, await this.#walk(schema, value, path), { message: wordIssue });
    for (const issue of result.issues?.flatMap(flattenIssue) ?? []) {
      this.report([...path, ...issue.path], issue.message);
    }
    return result.output as Output;
  }

  /** A `ConfigError` for problems whose paths start at `path`. */
  locate(problems: readonly Problem[], path: KeyPath): ConfigError {
    return new ConfigError(problems.map((problem) => {
      const whole = [...path, ...problem.path ?? []];
      return problem.origin ? problem : { ...problem, path: whole, origin: this.originOf(whole) };
    }));
  }

  async #walk(schema: v.GenericSchema, value: unknown, path: KeyPath): Promise<unknown> {
    if (value === undefined || value === null) return value;
    const view = viewOf(schema);
    if (view.kindOf) return await this.#configure(view.kindOf, value, path);
    if (view.keyOf) this.#checkKey(view.keyOf, value, path);
    if (view.wrapped) return this.#walk(view.wrapped, value, path);
    if (view.type === "union" || view.type === "variant") {
      const fitting = (view.options as v.GenericSchema[]).filter((option) => holds(option, value));
      return fitting.length === 1 ? this.#walk(fitting[0], value, path) : value;
    }
    if (Array.isArray(value) && view.item) {
      const items = [];
      for (const [index, item] of value.entries()) items.push(await this.#walk(view.item, item, [...path, index]));
      return items;
    }
    if (!view.entries && view.type !== "record") return value;
    // valibot would take a list for a map.
    if (Array.isArray(value)) this.report(path, "expected a map, found a list");
    return isMap(value) ? this.#walkMap(schema, value, path) : value;
  }

  async #walkMap(schema: v.GenericSchema, map: Fields, path: KeyPath): Promise<Fields> {
    const { type, entries = {}, value: rest } = viewOf(schema);
    const walked: [string, unknown][] = [];
    for (const [key, value] of Object.entries(map)) {
      const field = Object.hasOwn(entries, key) ? entries[key] : rest;
      if (field) {
        // YAML has no `undefined`, so null is how a config leaves an optional field out.
        if (value !== null || field.type !== "optional") {
          walked.push([key, await this.#walk(field, value, [...path, key])]);
        }
      } else if (type === "strict_object" || type === "object") this.#unknownKey(key, Object.keys(entries), path);
      else walked.push([key, value]);
    }
    return Object.fromEntries(walked);
  }

  #unknownKey(key: string, known: readonly string[], path: KeyPath): void {
    this.report([...path, key], `unknown key. ${suggest(key, known)}`);
  }

  #checkKey(section: string, value: unknown, path: KeyPath): void {
    const map = this.context.config[section];
    if (typeof value !== "string" || !isMap(map) || Object.hasOwn(map, value)) return;
    this.report(path, `"${value}" is not one of the ${section}. ${suggest(value, Object.keys(map))}`);
  }

  async #resolve(registry: RegistryName, config: unknown, path: KeyPath): Promise<Resolved | void> {
    if (!isMap(config)) return this.report(path, `expected a map with a kind, found ${showValue(config)}`);
    const kind = config.kind ?? this.catalog.builtins.defaultKinds[registry];
    if (typeof kind !== "string") {
      const problem = kind === undefined ? "is required" : `expected text, found ${showValue(kind)}`;
      return this.report([...path, "kind"], `${problem}. ${suggest("", await this.catalog.kindsOf(registry))}`);
    }
    try {
      return await this.catalog.resolve(kind, registry);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      this.report([...path, "kind"], error.message);
    }
  }

  async #configure(registry: RegistryName, value: unknown, path: KeyPath): Promise<unknown> {
    const resolved = await this.#resolve(registry, value, path);
    if (!isMap(value)) return {};
    // With an unknown kind, the fields that all kinds share can still be checked.
    const schemas = [resolved?.entry.schema, COMMON_SCHEMAS[registry]].filter((schema) => schema !== undefined);
    const known = schemas.map((schema) => Object.keys(viewOf(schema).entries ?? {}));
    const { kind: _, ...fields } = value;
    const strangers = Object.keys(fields).filter((key) => !known.flat().includes(key));
    const open = resolved && !["strict_object", "object"].includes(resolved.entry.schema.type);
    if (resolved && !open) strangers.forEach((key) => this.#unknownKey(key, ["kind", ...known.flat()], path));
    if (open) known[0].push(...strangers);

    const parsed: unknown[] = [];
    for (const [index, schema] of schemas.entries()) {
      const own = Object.entries(fields).filter(([key]) => known[index].includes(key));
      parsed.unshift(await this.parse(schema, Object.fromEntries(own), path));
    }
    if (!resolved) return {};
    const options = Object.assign({}, ...parsed);
    return {
      kind: resolved.kind,
      path,
      config: value,
      options,
      error: (message, below) => this.locate([{ message, path: below }], path),
      create: async (needs?: unknown) => {
        try {
          return await resolved.entry.create(options as never, { ...this.context, path, ...needs as object });
        } catch (error) {
          throw error instanceof ConfigError ? this.locate(error.problems, path) : error;
        }
      },
    } satisfies Configured<RegistryName>;
  }
}

/** Whether `schema` is for the kind of container that `value` is. */
function holds(schema: v.GenericSchema, value: unknown): boolean {
  const { type, item, entries, kindOf } = viewOf(schema);
  return Array.isArray(value) ? item !== undefined : isMap(value) && (type === "record" || !!entries || !!kindOf);
}
