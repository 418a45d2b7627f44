import { openBackend, type Setup } from "../../core/mod.ts";
import type { Checkpoint } from "../checkpoints/mod.ts";
import type { Mesh } from "../formats/mod.ts";
import type { ExportedModel } from "../onnx/mod.ts";
import { exportModel, firstPass, type ModelSample } from "./portable.ts";
import { openCase, predict, type Prediction, type PredictOptions } from "./prediction.ts";
import { Runner } from "./runner.ts";
import { openTrained, type TrainedChoice } from "./trained.ts";

/** A trained model, ready for new meshes. Calls that overlap take turns. */
export interface Predictor {
  /** The folder of its checkpoint. */
  readonly checkpoint: string;
  /** The fields and forces for a mesh, or for the one in a file. */
  predict(mesh: string | Mesh, options?: PredictOptions): Promise<Prediction>;
  /** The model as an ONNX file, with its normalizers inside and free numbers of points. */
  export(): Promise<ExportedModel>;
  /** The exported model's inputs for a mesh, and its outputs for those: the first pass of `predict`. */
  sampleOf(mesh: string | Mesh, options?: PredictOptions): Promise<ModelSample>;
  /** Frees the backend, which the first prediction opened. */
  close(): Promise<void>;
}

/** The predictor of a checkpoint whose config is `setup`. `loadPredictor` finds both from a path. */
export async function openPredictor(setup: Setup, checkpoint: Checkpoint, choice: TrainedChoice): Promise<Predictor> {
  const trained = await openTrained(setup, checkpoint, choice);
  const runner = new Runner(trained, () => openBackend(setup));
  let exported: Promise<ExportedModel> | undefined;
  const file = () => exported ??= exportModel(trained);
  let last: Promise<unknown> = Promise.resolve();
  function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  }
  return {
    checkpoint: checkpoint.folder,
    predict: (mesh, options = {}) => inTurn(() => predict(trained, runner, mesh, options)),
    export: file,
    sampleOf: (mesh, options = {}) =>
      inTurn(async () => firstPass(trained, runner, await file(), await openCase(trained, mesh, options))),
    close: () => inTurn(() => runner.close()),
  };
}
