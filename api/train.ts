import {
  buildModel,
  type ConfigMap,
  countParameters,
  createLog,
  loadConfig,
  type LoadedConfig,
  type Metrics,
  type Plugin,
  setUp,
  withRun,
} from "../core/mod.ts";
import builtins from "../plugins/mod.ts";
import type { Config } from "./config.ts";

/** How to run a config. */
export interface RunOptions {
  /** As on the command line, such as `trainer.max_epochs=3`. */
  readonly overrides?: readonly string[];
  /** Leaves the console to warnings. The run's `log.txt` still gets everything. */
  readonly quiet?: boolean;
}

/** What a run has left. */
export interface RunResult {
  readonly id: string;
  /** `OUTPUT_PATH/RUN_ID/STAGE_NAME` */
  readonly folder: string;
  /** The last value of each metric. */
  readonly metrics: Metrics;
}

/**
 * Trains as `cli/train.ts` does, from a config or the path of a config file.
 * A wrong config throws a `ConfigError` with all of its problems, before any work starts.
 */
export async function train<Plugins extends Plugin = never>(
  config: Config<NoInfer<Plugins>> | string,
  { overrides = [], quiet }: RunOptions = {},
): Promise<RunResult> {
  const source = typeof config === "string" ? config : { name: "the config", value: config as ConfigMap };
  return trainLoaded(await loadConfig(source, overrides), { quiet });
}

/** Trains from a config that is already loaded. */
export async function trainLoaded(loaded: LoadedConfig, { quiet }: { quiet?: boolean }): Promise<RunResult> {
  const log = createLog({ debug: loaded.value.debug === true, quiet });
  return withRun(await setUp(loaded, builtins, log), log, async (trainer, run) => ({
    id: run.id,
    folder: run.folder,
    metrics: await trainer.train(run),
  }));
}

/** Validates all kinds and builds the model and the trainer, without data or a device. Returns the parameter count. */
export async function dryRun(loaded: LoadedConfig): Promise<number> {
  const { config } = await setUp(loaded, builtins, createLog());
  const model = await buildModel(config.model, config.seed);
  await config.trainer.create();
  return countParameters(model);
}
