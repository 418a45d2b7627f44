import { join } from "node:path";
import { ConfigError, createLog, loadConfig, setUp } from "../core/mod.ts";
import type { Predictor, TrainedChoice } from "../plugins/inference/mod.ts";
import builtins from "../plugins/mod.ts";
import { locate } from "./evaluate.ts";
import type { RunOptions } from "./train.ts";

/** How to load a model. The overrides change its stored config, as in `accelerator=cpu`. */
export interface PredictorOptions extends RunOptions, TrainedChoice {
  /** Which of a run's checkpoints: `latest` by default, `best`, or a position such as `E3` or `U30`. */
  readonly checkpoint?: string;
}

/** The machine that predicts need not be like the one that trained. */
const FRESH = ["++accelerator=auto", "++backend=null", "++resume_checkpoint=null"];

/**
 * Loads a trained model for `predict` and `export`. `path` is a run's folder, or that of a checkpoint wherever it lies.
 * Nothing but the checkpoint is read.
 */
export async function loadPredictor(path: string, options: PredictorOptions = {}): Promise<Predictor> {
  const { findCheckpoint, openCheckpoint } = await import("../plugins/checkpoints/mod.ts");
  const { openPredictor } = await import("../plugins/inference/mod.ts");
  const { checkpoint: tag, overrides = [], quiet } = options;
  const { source, name, isAlone } = locate(path);
  if (tag && (isAlone || name)) throw new ConfigError(`${path} is a checkpoint already, so "${tag}" cannot be chosen`);
  const log = createLog({ quiet });
  const checkpoint = isAlone
    ? await openCheckpoint(path)
    : await findCheckpoint(source, { tag: tag ?? name ?? "latest", full: false, log });
  const stored = { name: join(checkpoint.folder, "manifest.json"), value: checkpoint.manifest.config };
  const setup = await setUp({ ...await loadConfig(stored, [...FRESH, ...overrides]), overrides }, builtins, log);
  if (setup.config.resume_checkpoint) throw setup.error("is for training. Use --checkpoint.", ["resume_checkpoint"]);
  return openPredictor(setup, checkpoint, options);
}
