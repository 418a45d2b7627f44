/**
 * What plugins build on: registries, contracts, the graph, and small shared tools. Core knows no feature.
 * @module
 */
export * from "./array.ts";
export * from "./errors.ts";
export * from "./files.ts";
export * from "./random.ts";
export * from "./suggest.ts";
