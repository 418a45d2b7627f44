import {
  buildModel,
  type ConfigMap,
  countParameters,
  createLog,
  devicesIn,
  loadConfig,
  type LoadedConfig,
  type Membership,
  type Metrics,
  type Plugin,
  type RunConfig,
  setUp,
  withRanks,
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
  /** Its `run_id`, given or made up. */
  readonly id: string;
  /** `OUTPUT_PATH/RUN_ID/STAGE_NAME` */
  readonly folder: string;
  /** The last value of each metric. */
  readonly metrics: Metrics;
  /** That of the calling process under a launcher, and else 0. All ranks get the same result otherwise. */
  readonly rank: number;
}

/**
 * Trains as `cli/train.ts` does, from a config or the path of a config file.
 * A wrong config throws a `ConfigError` with all of its problems, before any work starts.
 */
export function train<Plugins extends Plugin = never>(
  config: Config<NoInfer<Plugins>> | string,
  { overrides = [], quiet }: RunOptions = {},
): Promise<RunResult> {
  const source = typeof config === "string" ? config : { name: "the config", value: config as ConfigMap };
  return trainFrom(() => loadConfig(source, overrides), { quiet });
}

/** Trains from the config that `load` gives. Ranks meet before they load it, so that its errors show once. */
export function trainFrom(load: () => Promise<LoadedConfig>, { quiet }: { quiet?: boolean }): Promise<RunResult> {
  return withRanks(builtins, async (ranks) => {
    const loaded = await load();
    const { length: size } = devicesIn(loaded.value.devices);
    if (ranks.size > 1 || size < 2) return trainAsRank(loaded, ranks, quiet);
    return (await import("./local_ranks.ts")).trainOnLocalRanks(loaded, size, quiet);
  });
}

/** Does this process's part of a training. */
export async function trainAsRank(loaded: LoadedConfig, ranks: Membership, quiet?: boolean): Promise<RunResult> {
  const log = createLog({ debug: loaded.value.debug === true, quiet, ranks });
  return withRun(await setUp(loaded, builtins, log, ranks), log, async (trainer, run) => ({
    id: run.id,
    folder: run.folder,
    metrics: await trainer.train(run),
    rank: ranks.rank,
  }));
}

/** Validates all kinds and builds the model and the trainer, without data or a device. Returns the parameter count. */
export async function dryRun(loaded: LoadedConfig): Promise<number> {
  const { config } = await setUp(loaded, builtins, createLog());
  return checkTraining(config, config.devices?.length ?? 1);
}

/** The same for a validated config on so many ranks. */
export async function checkTraining(config: RunConfig, ranks: number): Promise<number> {
  const model = await buildModel(config.model, config.seed);
  await (await config.trainer.create()).check?.(config, model, ranks);
  return countParameters(model);
}
