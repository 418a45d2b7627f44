/**
 * Loads batches in worker threads, with the same bytes for any number of them. It registers no kinds.
 * @module
 */
export { batches, type BatchesOptions } from "./batches.ts";
export { type Loader, openLoader } from "./loader.ts";
export type { Loaded } from "./pool.ts";
export type { Source } from "./source.ts";
export type { Collated } from "./batching.ts";
export type { Prepared } from "./feeds.ts";
