// The types that the public signatures refer to. A plugin rarely has to name one.
export type { ArrayData, Awaitable, ConfigMap, KeyPath, Origin, Problem } from "../core/mod.ts";

// Plugins and their configs
export type { Alias, Builtins, Entries, Factory, KindSlot, Registries, Registry } from "../core/mod.ts";
export type { CallbackOptions, CommonOptions, DatasetOptions, ModelOptions, OptimizerOptions } from "../core/mod.ts";
export type {
  BuiltinKindsOf,
  CommonFieldsOf,
  EntryFields,
  FilledFields,
  FilledValue,
  PluginKindsOf,
} from "./config.ts";
export type { BuiltinKinds, CommonFields, TopLevel } from "./kinds.gen.ts";

// Data
export type { BatchProcessor, Collator, Getter, SampleProcessor } from "../core/mod.ts";

// Models and optimizers
export type { AttentionSettings, Axes, BuiltModel, ModelPart, ModelVariables, Operand } from "../core/mod.ts";
export type { Initialization, Initializer, Modifier, ParameterStep, Values } from "../core/mod.ts";

// Graphs and backends
export type { AttentionOptions, BinaryFunction, DataType, Graph, Op, UnaryFunction } from "../core/mod.ts";
export type { Backend, Feeds, KernelTime, Profile, Program } from "../core/mod.ts";

// Runs
export type { Configurer, Recipe, Run, RunConfig, Setup, SlurmOptions, Trainer } from "../core/mod.ts";
export type { CallbackState, Measurement, MetricLog, Saves, Weights } from "../core/mod.ts";
export type { Launcher, Seat, Team } from "../core/mod.ts";

// Prediction
export type { Cells, DType, Mesh, StoredArray, StoredData } from "../plugins/formats/mod.ts";
export type { Forces, MeshFields, ModelSample, TrainedChoice, Vector } from "../plugins/inference/mod.ts";
export type { ExportedModel, Port } from "../plugins/onnx/mod.ts";
