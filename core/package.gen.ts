// Generated from deno.json by `deno task types`. Do not edit.

/** The name of the package. */
export const NAME = "@eddy-ml/eddy";

/** Its version. */
export const VERSION = "0.1.0";

/** Its entry points, each with its file. */
export const EXPORTS: Readonly<Record<string, string>> = {
  ".": "./mod.ts",
  "./aero": "./plugins/aero/mod.ts",
  "./callbacks": "./plugins/callbacks/mod.ts",
  "./cfd": "./plugins/cfd/mod.ts",
  "./checkpoints": "./plugins/checkpoints/mod.ts",
  "./datasets": "./plugins/datasets/mod.ts",
  "./formats": "./plugins/formats/mod.ts",
  "./geometry": "./plugins/geometry/mod.ts",
  "./images": "./plugins/images/mod.ts",
  "./inference": "./plugins/inference/mod.ts",
  "./loader": "./plugins/loader/mod.ts",
  "./models": "./plugins/models/mod.ts",
  "./nn": "./plugins/nn/mod.ts",
  "./normalizers": "./plugins/normalizers/mod.ts",
  "./onnx": "./plugins/onnx/mod.ts",
  "./pipeline": "./plugins/pipeline/mod.ts",
  "./report": "./plugins/report/mod.ts",
  "./samplers": "./plugins/samplers/mod.ts",
  "./storage": "./plugins/storage/mod.ts",
  "./trainers": "./plugins/trainers/mod.ts",
  "./transforms": "./plugins/transforms/mod.ts",
  "./wrappers": "./plugins/wrappers/mod.ts",
  "./cli": "./cli/mod.ts",
  "./cli/init": "./cli/init.ts",
  "./cli/kinds": "./cli/kinds.ts",
  "./cli/data": "./cli/data.ts",
  "./cli/report": "./cli/report.ts",
  "./cli/predict": "./cli/predict.ts",
  "./cli/export": "./cli/export.ts",
  "./cli/submit": "./cli/submit.ts",
  "./cli/train": "./cli/train.ts",
  "./cli/eval": "./cli/eval.ts",
};
