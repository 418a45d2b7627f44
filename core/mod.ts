/**
 * What plugins build on: registries, contracts, the graph, and small shared tools. Core knows no feature.
 * @module
 */
export * from "./array.ts";
export { type ConfigMap, formatYaml, loadConfig, type LoadedConfig, readYaml } from "./config/mod.ts";
export type * from "./contracts/data.ts";
export type * from "./contracts/model.ts";
export type * from "./contracts/ranks.ts";
export type * from "./contracts/training.ts";
export * from "./errors.ts";
export * from "./files.ts";
export * from "./graph/mod.ts";
export * from "./lock.ts";
export * from "./log.ts";
export { Catalog, type ListedKind } from "./plugin/catalog.ts";
export * from "./plugin/common_fields.ts";
export * from "./plugin/entry.ts";
export * from "./plugin/fields.ts";
export { type Builtins, definePlugin, type Entries, type Plugin } from "./plugin/plugin.ts";
export * from "./plugin/registries.ts";
export * from "./plugin/schema_view.ts";
export { v } from "./plugin/valibot.ts";
export * from "./random.ts";
export * from "./run/assemble.ts";
export { devicesIn, type SlurmOptions } from "./run/cluster_fields.ts";
export { newRunId, runFolder } from "./run/folder.ts";
export * from "./run/model.ts";
export * from "./run/ranks.ts";
export { type RunConfig, runSchema } from "./run/run_config.ts";
export * from "./run/setup.ts";
export * from "./runtime.ts";
export * from "./suggest.ts";
