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
  "./mpi": "./plugins/mpi/mod.ts",
  "./nn": "./plugins/nn/mod.ts",
  "./noether": "./plugins/noether/mod.ts",
  "./normalizers": "./plugins/normalizers/mod.ts",
  "./onnx": "./plugins/onnx/mod.ts",
  "./optimizers": "./plugins/optimizers/mod.ts",
  "./pipeline": "./plugins/pipeline/mod.ts",
  "./profiler": "./plugins/profiler/mod.ts",
  "./report": "./plugins/report/mod.ts",
  "./samplers": "./plugins/samplers/mod.ts",
  "./schedules": "./plugins/schedules/mod.ts",
  "./storage": "./plugins/storage/mod.ts",
  "./trackers": "./plugins/trackers/mod.ts",
  "./trainers": "./plugins/trainers/mod.ts",
  "./transforms": "./plugins/transforms/mod.ts",
  "./webgpu": "./plugins/webgpu/mod.ts",
  "./wrappers": "./plugins/wrappers/mod.ts",
  "./cli": "./cli/mod.ts",
  "./cli/data": "./cli/data.ts",
  "./cli/eval": "./cli/eval.ts",
  "./cli/export": "./cli/export.ts",
  "./cli/init": "./cli/init.ts",
  "./cli/kinds": "./cli/kinds.ts",
  "./cli/predict": "./cli/predict.ts",
  "./cli/report": "./cli/report.ts",
  "./cli/submit": "./cli/submit.ts",
  "./cli/train": "./cli/train.ts",
};
