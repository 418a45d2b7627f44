/**
 * Eddy trains neural networks from a config, on any GPU through WebGPU and on CPUs through ONNX Runtime.
 * This module runs configs and has what a plugin of your own needs. Layers are in `@eddy-ml/eddy/nn`.
 * @module
 */
export { type Config, defineConfig, type KindConfig } from "./api/config.ts";
export { evaluate, type EvaluateOptions } from "./api/evaluate.ts";
export { configure, type PartSettings } from "./api/parts.ts";
export { loadPredictor, type PredictorOptions } from "./api/predict.ts";
export { type RunOptions, type RunResult, train } from "./api/train.ts";
export type { Prediction, PredictOptions, Predictor } from "./plugins/inference/mod.ts";

// Plugins
export { alias, define, definePlugin, v } from "./core/mod.ts";
export { between, datasetKey, described, integer, kindOf, oneOf, positive, text } from "./core/mod.ts";
export { ConfigError, EddyError, ndarray, Random } from "./core/mod.ts";
export type { Configured, Context, Entry, Log, NdArray, Plugin, RegistryName, Shape } from "./core/mod.ts";

// Models
export { attention, concat, constant, isTraining, Scope, Tensor, uniform, Variable, where } from "./core/mod.ts";
export type { Fill, Loss, LossTerm, Model, Optimizer, Schedule, Tensors } from "./core/mod.ts";

// Data and training
export type { Batch, Dataset, Normalizer, Pipeline, Reading, Sample, Sampler, Transform } from "./core/mod.ts";
export type { Callback, Interval, Metrics, Position, Ranks, Tracker, Training, UpdateReport } from "./core/mod.ts";

export type * from "./api/types.ts";
