// From a loaded config to validated parts that can be built, in the main thread or again in a worker.
import { dirname, resolve } from "node:path";
import { existsSync } from "node:fs";
import process from "node:process";
import { isDeepStrictEqual } from "node:util";
import type { ConfigMap, LoadedConfig } from "../config/mod.ts";
import type { Awaitable } from "../contracts/data.ts";
import type { Ranks, Seat } from "../contracts/ranks.ts";
import { ConfigError, type KeyPath, type Origin, type Problem } from "../errors.ts";
import type { Log } from "../log.ts";
import { Catalog } from "../plugin/catalog.ts";
import type { Configured } from "../plugin/entry.ts";
import { kindOf } from "../plugin/fields.ts";
import type { Builtins } from "../plugin/plugin.ts";
import type { RegistryName } from "../plugin/registries.ts";
import { isMap, Validator } from "../validation/validator.ts";
import { devicesIn } from "./cluster_fields.ts";
import { alone, differenceBetween, type Membership } from "./ranks.ts";
import { strayKeyProblems } from "./stray_keys.ts";
import { type RunConfig, runSchema, TORCH_KEYS } from "./run_config.ts";

/** All that another thread needs to make the same `Setup`. It survives a structured clone. */
export interface Recipe {
  /** The module with the table of built-in plugins. */
  readonly builtinsUrl: string;
  /** Where drop-in plugins are looked for. */
  readonly workingFolder: string;
  /** The process's share of its machine. */
  readonly seat: Seat;
  /** With the paths of its `plugins` made absolute. */
  readonly config: ConfigMap;
  /** The results of `Context.once` so far. */
  readonly results: ReadonlyMap<string, unknown>;
}

/** Turns parts of a config into things that can be built. */
export interface Configurer {
  /** The log that factories get. */
  readonly log: Log;
  /** The built-in plugins. */
  readonly builtins: Builtins;
  /** Validates `{ kind, …fields }`. Errors are placed at `path`. */
  configure<Name extends RegistryName>(registry: Name, config: unknown, path?: KeyPath): Promise<Configured<Name>>;
}

/** A whole config, validated. Nothing of it is built yet. */
export interface Setup extends Configurer {
  /** The validated config. */
  readonly config: RunConfig;
  /** The resolved config as it was written, with the paths of its `plugins` made absolute. */
  readonly written: ConfigMap;
  /** The command line's overrides, as they were given. */
  readonly overrides: readonly string[];
  /** The processes that run it together. A worker thread is alone. */
  readonly ranks: Ranks;
  /** This process's share of its machine. */
  readonly seat: Seat;
  /** An error about the value at `path`, with its file and line. */
  error(message: string, path: KeyPath): ConfigError;
  /** What a worker thread needs to build the same parts. */
  recipe(): Recipe;
}

/** Validates a config. Throws one `ConfigError` with all of its problems. */
export async function setUp(
  loaded: LoadedConfig,
  builtins: Builtins,
  log: Log,
  ranks: Membership = alone(),
): Promise<Setup> {
  await checkSameConfig(loaded, ranks);
  const config = { ...loaded.value };
  if (Array.isArray(config.plugins)) {
    config.plugins = config.plugins.map((source, index) => locatePlugin(source, loaded, index));
  }
  const idle = TORCH_KEYS.filter((key) => config[key] !== undefined && config[key] !== null);
  if (idle.length > 0) log.warn(`${idle.join(", ")}: meant for PyTorch, and without effect here.`);
  const recipe = recipeFor(config, builtins, ranks.seat);
  const known = runSchema(Object.keys(builtins.accelerators));
  const problems = [...loaded.problems, ...strayKeyProblems(loaded, known)];
  return { ...await validate(recipe, builtins, log, loaded.originOf, problems), overrides: loaded.overrides, ranks };
}

async function checkSameConfig({ value, originOf }: LoadedConfig, ranks: Ranks): Promise<void> {
  const { path, text } = await differenceBetween(ranks, value) ?? {};
  if (!path) return;
  const message = `is ${text}. All ranks need the same config: give them the same files, arguments and environment.`;
  throw new ConfigError([{ message, path, origin: originOf(path) }]);
}

function recipeFor(config: ConfigMap, builtins: Builtins, { cores, device }: Seat): Recipe {
  const listed = devicesIn(config.devices);
  const seat = { cores, device: listed.length > 0 ? listed[(device ?? 0) % listed.length] : device };
  return { builtinsUrl: builtins.url, workingFolder: process.cwd(), seat, config, results: new Map() };
}

/** The same setup in another thread. */
export async function setUpAgain(recipe: Recipe, log: Log): Promise<Setup> {
  const { default: builtins } = await import(recipe.builtinsUrl);
  return validate(recipe, builtins, log, () => undefined, []);
}

/** For building single parts without a whole config. `config` is what their factories see as the top level. */
export async function configurer(builtins: Builtins, log: Log, config: ConfigMap = {}): Promise<Configurer> {
  const { parts, validator } = await open(recipeFor(config, builtins, alone().seat), builtins, log, () => undefined);
  throwProblems(validator.problems);
  return parts;
}

type OriginOf = (path: KeyPath) => Origin | undefined;

async function validate(recipe: Recipe, builtins: Builtins, log: Log, originOf: OriginOf, earlier: readonly Problem[]) {
  const { parts, validator, results } = await open(recipe, builtins, log, originOf);
  const { tracker } = recipe.config;
  const untracked = tracker === "disabled" || (isMap(tracker) && Object.keys(tracker).length === 0);
  const schema = runSchema(Object.keys(builtins.accelerators));
  const config = await validator.parse(schema, untracked ? { ...recipe.config, tracker: null } : recipe.config, []);
  // A value that failed to resolve is null, and that needs no second complaint.
  const fresh = validator.problems.filter(({ path }) => !earlier.some((other) => other.path?.join() === path?.join()));
  const isRepeat = (problem: Problem, index: number) =>
    earlier.slice(0, index).some(({ message, origin }) =>
      message === problem.message && isDeepStrictEqual(origin, problem.origin)
    );
  throwProblems([...earlier.filter((problem, index) => !isRepeat(problem, index)), ...fresh]);
  return {
    ...parts,
    config,
    written: recipe.config,
    overrides: [],
    ranks: alone(),
    seat: recipe.seat,
    error: (message, path) => validator.locate([{ message }], path),
    recipe: () => ({ ...recipe, results }),
  } satisfies Setup;
}

async function open(
  { config, workingFolder, seat, results: given }: Recipe,
  builtins: Builtins,
  log: Log,
  originOf: OriginOf,
) {
  const results = new Map(given);
  const pending = new Map<string, Promise<unknown>>();
  function once<Value>(key: string, compute: () => Awaitable<Value>): Promise<Value> {
    const work = async () => results.has(key) ? results.get(key) : results.set(key, await compute()).get(key);
    if (!pending.has(key)) pending.set(key, work());
    return pending.get(key) as Promise<Value>;
  }
  const context = { seed: typeof config.seed === "number" ? config.seed : 0, config, log, seat, once };
  const catalog = new Catalog(builtins, workingFolder);
  const validator = new Validator(catalog, context, originOf);
  for (const [index, source] of (Array.isArray(config.plugins) ? config.plugins : []).entries()) {
    if (typeof source !== "string") continue;
    await catalog.add(source).catch((error: ConfigError) => validator.report(["plugins", index], error.message));
  }
  const parts: Configurer = {
    log,
    builtins,
    async configure(registry, part, path = []) {
      const own = new Validator(catalog, context, path.length > 0 ? originOf : () => undefined);
      const configured = await own.parse(kindOf(registry), part, path);
      throwProblems(own.problems);
      return configured;
    },
  };
  return { parts, validator, results };
}

function throwProblems(problems: readonly Problem[]): void {
  if (problems.length > 0) throw new ConfigError(problems);
}

/** A path is relative to the file that wrote it, or to the working folder when the command line did. */
export function locatePlugin(source: unknown, loaded: LoadedConfig, index: number): unknown {
  if (typeof source !== "string" || /^[a-z]{2,}:/i.test(source)) return source;
  const file = loaded.originOf(["plugins", index]).source;
  return resolve(existsSync(file) ? dirname(file) : ".", source);
}
