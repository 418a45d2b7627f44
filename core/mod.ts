/**
 * What plugins build on: registries, contracts, the graph, and small shared tools. Core knows no feature.
 * @module
 */
export * from "./array.ts";
export { type ConfigMap, formatYaml, loadConfig, type LoadedConfig, readYaml } from "./config/mod.ts";
export type * from "./contracts/data.ts";
export type * from "./contracts/model.ts";
export type * from "./contracts/training.ts";
export * from "./errors.ts";
export * from "./files.ts";
export * from "./graph/mod.ts";
export * from "./log.ts";
export type { CallbackOptions, DatasetOptions, ModelOptions, OptimizerOptions } from "./plugin/common_fields.ts";
export * from "./plugin/entry.ts";
export * from "./plugin/fields.ts";
export { type Builtins, definePlugin, type Plugin } from "./plugin/plugin.ts";
export type { Registries, RegistryName } from "./plugin/registries.ts";
export * from "./random.ts";
export * from "./run/model.ts";
export type { RunConfig } from "./run/run_config.ts";
export * from "./run/setup.ts";
export * from "./runtime.ts";
export * from "./suggest.ts";
