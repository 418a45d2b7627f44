import { type Configured, configurer, createLog, type Plugin, type RegistryName } from "../core/mod.ts";
import builtins from "../plugins/mod.ts";
import type { KindConfig } from "./config.ts";

/** The top level of a config, as far as a single part needs one. */
export interface PartSettings {
  /** The seed of all its random draws. */
  readonly seed?: number;
  /** Absolute paths, `jsr:` or `npm:`. Drop-ins in `./plugins` are found without it. */
  readonly plugins?: readonly string[];
}

/** Validates one `{ kind, …fields }` outside a run, such as a dataset for `openDataset`. Its `create` builds it. */
export async function configure<Name extends RegistryName, Plugins extends Plugin = never>(
  registry: Name,
  config: KindConfig<NoInfer<Name>, NoInfer<Plugins>>,
  settings: PartSettings = {},
): Promise<Configured<Name>> {
  return (await configurer(builtins, createLog(), { ...settings })).configure(registry, config);
}
