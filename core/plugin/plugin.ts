import type { Launcher } from "../contracts/ranks.ts";
import { ConfigError } from "../errors.ts";
import { suggest } from "../suggest.ts";
import type { Alias, Entry } from "./entry.ts";
import { REGISTRY_NAMES, type RegistryName } from "./registries.ts";

/** The entries of a plugin by registry and name. */
export type Entries = { readonly [Name in RegistryName]?: Readonly<Record<string, Entry<Name> | Alias>> };

/** A named set of entries. The entry `Scale` of the plugin `acme` has the kind `acme.Scale`. */
export interface Plugin extends Entries {
  /** The first segment of its kinds. */
  readonly name: string;
}

/** Checks a plugin and keeps its exact type, from which TypeScript configs learn its kinds. Export it as default. */
export function definePlugin<const Definition extends Plugin>(plugin: Definition): Definition {
  checkPlugin(plugin);
  return plugin;
}

/** Throws unless `plugin` is one, with no two entries of the same name. */
export function checkPlugin(plugin: unknown): asserts plugin is Plugin {
  const { name, ...registries } = (plugin ?? {}) as Plugin;
  if (typeof plugin !== "object" || typeof name !== "string" || !/^[\w-]+$/.test(name)) {
    throw new ConfigError('a plugin is `export default definePlugin({ name: "acme", … })`, with no dot in its name');
  }
  const seen = new Map<string, string>();
  for (const [registry, entries] of Object.entries(registries)) {
    if (!REGISTRY_NAMES.includes(registry as RegistryName)) {
      throw new ConfigError(`plugin ${name}: there is no registry "${registry}". ${suggest(registry, REGISTRY_NAMES)}`);
    }
    for (const [key, entry] of Object.entries(entries ?? {})) {
      if (typeof entry !== "object" || !("aliasOf" in entry || (entry.schema && typeof entry.create === "function"))) {
        throw new ConfigError(`plugin ${name}: ${registry}.${key} must be made by define(schema, factory)`);
      }
      if (seen.has(key)) {
        throw new ConfigError(`duplicate kind ${name}.${key}, in ${seen.get(key)} and in ${registry}. Rename one.`);
      }
      seen.set(key, registry);
    }
  }
}

/** What a distribution of Eddy hands to core, which itself knows no plugin. */
export interface Builtins {
  /** URL of the module whose default export this is, so that a worker thread can import it too. */
  readonly url: string;
  /**
   * Lazy imports by the first segment of a kind. A plugin listed under another segment than its name gives those
   * entries their whole kind as name, such as `torch.optim.AdamW`.
   */
  readonly plugins: Readonly<Record<string, () => Promise<{ readonly default: Plugin }>>>;
  /** The kind that a part of a config has when it names none. */
  readonly defaultKinds: { readonly [Name in RegistryName]?: string };
  /** For each value of `accelerator`, the backends to try in turn. */
  readonly accelerators: Readonly<
    Record<string, readonly { readonly kind: string; readonly [field: string]: unknown }[]>
  >;
  /** What connects several processes. It is loaded only if the first of its `counters` that is set is above 1. */
  readonly launcher?: {
    /** The environment variables in which launchers say how many processes they have started. */
    readonly counters: readonly string[];
    load(): Promise<Launcher>;
  };
}
