// Builds the parts of a validated config, hands them to its trainer, and frees them afterwards.
import { join } from "node:path";
import { formatYaml } from "../config/mod.ts";
import type { Run, Trainer } from "../contracts/training.ts";
import { EddyError, messageOf } from "../errors.ts";
import { replaceFile } from "../files.ts";
import type { Backend } from "../graph/mod.ts";
import type { Lock } from "../lock.ts";
import type { RunLog } from "../log.ts";
import { lockFolder, newRunId, runFolder } from "./folder.ts";
import { buildModel } from "./model.ts";
import { fromFirstRank } from "./ranks.ts";
import type { Setup } from "./setup.ts";

/** Opens the config's `backend`, or else the first that works of those that its `accelerator` stands for. */
export async function openBackend(setup: Setup): Promise<Backend> {
  if (setup.config.backend) return setup.config.backend.create();
  const candidates = setup.builtins.accelerators[setup.config.accelerator];
  const open = async (candidate: unknown) => (await setup.configure("backends", candidate)).create();
  for (const candidate of candidates.slice(0, -1)) {
    try {
      return await open(candidate);
    } catch (error) {
      if (!(error instanceof EddyError)) throw error;
      setup.log.debug(`Not using ${candidate.kind}: ${error.message}`);
    }
  }
  return open(candidates.at(-1));
}

/** Assembles the run of `setup`, whose log is `log`, for the time that `work` takes. */
export async function withRun<Result>(
  setup: Setup,
  log: RunLog,
  work: (trainer: Trainer, run: Run) => Promise<Result>,
): Promise<Result> {
  const { config, ranks } = setup;
  const model = await buildModel(config.model, config.seed);
  const trainer = await config.trainer.create();
  const id = config.run_id ?? await fromFirstRank(ranks, newRunId);
  const folder = runFolder(config, id, config.stage_name);
  const backend = await openBackend(setup);
  let lock: Lock | undefined;
  const claimFolder: Run["claimFolder"] = async (stored) => {
    if (ranks.rank > 0) return;
    lock ??= await lockFolder(setup, id, folder);
    log.keepIn(join(folder, "log.txt"));
    if (stored) await replaceFile(join(folder, "hp_resolved.yaml"), formatYaml({ ...stored, run_id: id }));
  };
  try {
    return await work(trainer, {
      setup,
      id,
      folder,
      model,
      backend,
      ranks,
      claimFolder,
      takeWarnings: log.takeWarnings,
    });
  } catch (error) {
    log.record(`error: ${messageOf(error)}`);
    throw error;
  } finally {
    log.status("");
    await backend.close().finally(() => lock?.release());
  }
}
