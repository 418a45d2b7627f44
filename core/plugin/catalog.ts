// Finds the entry behind a kind, importing only the plugins that are named.
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { ConfigError, messageOf } from "../errors.ts";
import { importDefault } from "../runtime.ts";
import { suggest } from "../suggest.ts";
import type { Alias, Entry } from "./entry.ts";
import { type Builtins, checkPlugin, type Plugin } from "./plugin.ts";
import { REGISTRY_NAMES, type RegistryName } from "./registries.ts";

/** A kind with its aliases followed. */
export interface Resolved {
  readonly kind: string;
  readonly entry: Entry<RegistryName>;
}

/** A kind as a plugin provides it. */
export interface ListedKind {
  readonly kind: string;
  readonly registry: RegistryName;
  readonly entry: Entry<RegistryName> | Alias;
}

/** The plugins within reach of a run: those that its config lists, then drop-ins, then the built-ins. */
export class Catalog {
  readonly #listed: { source: string; plugin: Plugin }[] = [];
  readonly #bySegment = new Map<string, Promise<Map<string, ListedKind>>>();

  /** Drop-ins are looked for in `plugins/` below `workingFolder`. */
  constructor(readonly builtins: Builtins, readonly workingFolder: string | undefined) {}

  /** Imports a plugin that a config lists: an absolute path, a URL or a package. */
  async add(source: string): Promise<void> {
    const plugin = await importPlugin(source);
    if (this.#listed.some((other) => other.plugin === plugin)) return;
    const kinds = listingsOf(plugin, plugin.name);
    for (const other of this.#listed) {
      const shared = [...listingsOf(other.plugin, other.plugin.name).keys()].find((kind) => kinds.has(kind));
      if (shared) throw new ConfigError(`duplicate kind ${shared}, in ${other.source} and in ${source}. Rename one.`);
    }
    this.#listed.push({ source, plugin });
  }

  /** The entry of `registry` that `kind` names. */
  async resolve(kind: string, registry: RegistryName, via: readonly string[] = []): Promise<Resolved> {
    const listings = await this.#listings(kind.split(".")[0]);
    const found = listings.get(kind);
    if (!found) throw new ConfigError(await this.#unknown(kind, registry));
    if (found.registry !== registry) {
      throw new ConfigError(`${kind} is one of the ${found.registry}, not the ${registry}.`);
    }
    if (!("aliasOf" in found.entry)) return { kind, entry: found.entry };
    if (via.includes(kind)) throw new ConfigError(`aliases go in a circle: ${[...via, kind].join(" → ")}`);
    return this.resolve(found.entry.aliasOf, registry, [...via, kind]);
  }

  /** All kinds. This imports every plugin within reach. */
  async list(): Promise<ListedKind[]> {
    const all = await Promise.all([...this.#segments()].map((segment) => this.#listings(segment)));
    return all.flatMap((listings) => [...listings.values()]);
  }

  /** The kinds of a registry, for a hint. A plugin that fails to load is left out. */
  async kindsOf(registry: RegistryName): Promise<string[]> {
    const all = await Promise.allSettled([...this.#segments()].map((segment) => this.#listings(segment)));
    return all.flatMap((result) => result.status === "fulfilled" ? [...result.value.values()] : [])
      .filter((listed) => listed.registry === registry).map(({ kind }) => kind);
  }

  #segments(): Set<string> {
    const folder = this.workingFolder && join(this.workingFolder, "plugins");
    const files = folder && statSync(folder, { throwIfNoEntry: false })?.isDirectory()
      ? readdirSync(folder).sort()
      : [];
    const dropIns = files.map((name) => name.replace(/\.ts$/, "")).filter((name) => this.#dropIn(name));
    return new Set([
      ...this.#listed.map(({ plugin }) => plugin.name),
      ...dropIns,
      ...Object.keys(this.builtins.plugins),
    ]);
  }

  #dropIn(segment: string): string | undefined {
    const { workingFolder } = this;
    if (!workingFolder || !/^[\w-]+$/.test(segment)) return undefined;
    const files = [join(segment, "mod.ts"), `${segment}.ts`].map((file) => resolve(workingFolder, "plugins", file));
    const file = files.find((candidate) => existsSync(candidate));
    if (!file || !pathToFileURL(file).href.startsWith(new URL(".", this.builtins.url).href)) return file;
    // In Eddy's own checkout the folder also holds the built-ins, their table, and libraries that have no kinds.
    const isOwn = Object.hasOwn(this.builtins.plugins, segment) || pathToFileURL(file).href === this.builtins.url;
    return !isOwn && /^export .*\bdefault\b/m.test(readFileSync(file, "utf8")) ? file : undefined;
  }

  #listings(segment: string): Promise<Map<string, ListedKind>> {
    if (!this.#bySegment.has(segment)) this.#bySegment.set(segment, this.#load(segment));
    return this.#bySegment.get(segment)!;
  }

  async #load(segment: string): Promise<Map<string, ListedKind>> {
    const plugins = this.#listed.map(({ plugin }) => plugin).filter(({ name }) => name === segment);
    const file = this.#dropIn(segment);
    if (file) {
      const plugin = await importPlugin(file);
      if (plugin.name !== segment) {
        throw new ConfigError(
          `${file} names its plugin "${plugin.name}". A drop-in has the name of its file: "${segment}".`,
        );
      }
      plugins.push(plugin);
    }
    if (Object.hasOwn(this.builtins.plugins, segment)) plugins.push((await this.builtins.plugins[segment]()).default);
    return new Map(
      plugins.reverse().flatMap((plugin) => [...listingsOf(plugin, segment, Object.keys(this.builtins.plugins))]),
    );
  }

  async #unknown(kind: string, registry: RegistryName): Promise<string> {
    const [segment] = kind.split(".");
    const hint = suggest(kind, await this.kindsOf(registry));
    const ownCode = `Code of your own, a Python class too, needs a plugin in plugins/${segment}.ts or in the ` +
      "config's plugins list: see docs/plugins.md.";
    if (kind.includes(".") && !this.#segments().has(segment)) {
      return `unknown kind "${kind}": there is no plugin "${segment}". ${hint} ${ownCode}`;
    }
    // With more than one dot it reads as the path of a class, such as tutorial.model.MyNet.
    return `unknown kind "${kind}". ${hint}${kind.split(".").length > 2 ? ` ${ownCode}` : ""}`;
  }
}

/** The kinds of `plugin` that start with `segment`. An entry whose name starts with one of `whole` is a kind as it is. */
function listingsOf(plugin: Plugin, segment: string, whole: readonly string[] = []): Map<string, ListedKind> {
  const kindOf = (name: string) =>
    whole.some((first) => name.startsWith(`${first}.`)) ? name : `${plugin.name}.${name}`;
  const all = REGISTRY_NAMES.flatMap((registry) =>
    Object.entries(plugin[registry] ?? {}).map(([name, entry]) => ({ kind: kindOf(name), registry, entry }))
  );
  return new Map(all.filter(({ kind }) => kind.startsWith(`${segment}.`)).map((listed) => [listed.kind, listed]));
}

async function importPlugin(source: string): Promise<Plugin> {
  if (isAbsolute(source) && !existsSync(source)) throw new ConfigError(`plugin ${source}: no such file`);
  try {
    const plugin = await importDefault(isAbsolute(source) ? pathToFileURL(source).href : source);
    checkPlugin(plugin);
    return plugin;
  } catch (error) {
    throw new ConfigError(`plugin ${source} failed to load: ${messageOf(error)}`);
  }
}
