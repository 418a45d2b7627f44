/**
 * Caches for any dataset, and copies of datasets from a shared disk to the local one.
 * @module
 */
export { type CopyOptions, type CopyResult, copyToLocal } from "./copy/copy.ts";
export type { SourceFormat } from "./copy/parts.ts";
export { type CopyFunction, setUpSourceRoot } from "./provider.ts";
export { oneRoot, resolveRoot, type RootFields, rootFields, type RootOptions } from "./root.ts";
export { type DatasetPaths, readDatasetPaths } from "./settings.ts";
