/**
 * Configs as plain data: YAML trees and TypeScript files, composed, overridden and resolved. Knows no schema.
 * @module
 */
export { formatYaml } from "./format.ts";
export { type ConfigMap, loadConfig, type LoadedConfig, readYaml } from "./load.ts";
