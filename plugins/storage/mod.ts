/**
 * Caches for any dataset, and copies of datasets from a shared disk to the local one.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { redisCache } from "./cache/redis_cache.ts";
import { sharedCache } from "./cache/shared_cache.ts";

export { type CopyOptions, type CopyResult, copyToLocal } from "./copy/copy.ts";
export type { SourceFormat } from "./copy/parts.ts";
export { type CopyFunction, setUpSourceRoot } from "./provider.ts";
export { oneRoot, resolveRoot, type RootFields, rootFields, type RootOptions } from "./root.ts";
export { type DatasetPaths, readDatasetPaths } from "./settings.ts";

/** The kinds `storage.…`. */
const plugin: Plugin = definePlugin({
  name: "storage",
  wrappers: { RedisCache: redisCache, SharedCache: sharedCache },
});

export default plugin;
