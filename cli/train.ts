/**
 * Trains a model from a config. `--help` says how.
 * @module
 */
import { defaultConfig } from "../api/default_config.ts";
import { dryRun, trainFrom } from "../api/train.ts";
import { ConfigError, formatOrigin, formatYaml, type KeyPath, loadConfig, type LoadedConfig } from "../core/mod.ts";
import { isOverride, main, print } from "./command.ts";

function originLines(loaded: LoadedConfig, value: unknown, path: KeyPath): string[] {
  const entries = typeof value === "object" && value !== null ? Object.entries(value) : [];
  if (entries.length === 0) {
    return [`${path.join(".")} = ${JSON.stringify(value)}  # ${formatOrigin(loaded.originOf(path))}`];
  }
  return entries.flatMap(([key, item]) =>
    originLines(loaded, item, [...path, Array.isArray(value) ? Number(key) : key])
  );
}

/** A trainer that is not as expected is left for validation to report. */
function addProfiler(trainer: unknown): void {
  const callbacks = typeof trainer === "object" && trainer !== null && (Reflect.get(trainer, "callbacks") ?? []);
  if (Array.isArray(callbacks)) Object.assign(trainer!, { callbacks: [...callbacks, { kind: "profiler.Profile" }] });
}

await main({
  usage: `Usage: train [--hp FILE] [OVERRIDE…]

Trains a model from a config. With no file it trains the built-in example, which needs no download.

Overrides:
  trainer.max_epochs=3   sets a value          +a.b=1   adds a key
  model=upt              picks a group's file  ~a.b     removes a key
  accelerator=cpu        auto, gpu or cpu      resume_run_id=ID   goes on with a run`,
  options: {
    hp: { value: "FILE", help: "The config: .yaml, .yml or .ts. It may also be the first argument." },
    "print-config": { help: "Prints the resolved config as YAML, and nothing else." },
    "print-origins": { help: "Prints each value with the file and line that it comes from." },
    profile: { help: "Also prints time and memory by op and by module for the first updates, and writes a trace." },
    "dry-run": { help: "Validates the config, builds the model and prints its size. Opens no data and no device." },
  },
  async run(options, rest) {
    const file = options.hp ?? (rest.length > 0 && !isOverride(rest[0]) ? rest.shift() : undefined);
    async function load(): Promise<LoadedConfig> {
      const loaded = await loadConfig(file ?? { name: "the built-in example", value: defaultConfig }, rest);
      if (options.profile) addProfiler(loaded.value.trainer);
      return loaded;
    }
    if (options["print-config"] || options["print-origins"]) {
      const loaded = await load();
      if (loaded.problems.length > 0) throw new ConfigError(loaded.problems);
      print(options["print-config"] ? formatYaml(loaded.value) : originLines(loaded, loaded.value, []).join("\n"));
    } else if (options["dry-run"]) print(`parameters: ${await dryRun(await load())}`);
    else await trainFrom(load, {});
  },
});
