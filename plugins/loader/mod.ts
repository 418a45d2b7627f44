/**
 * Loads batches in worker threads, with the same bytes for any number of them. It registers no kinds.
 * @module
 */
export type { BatchRequest } from "../samplers/mod.ts";
export { type Loaded, type Loader, openLoader } from "./loader.ts";
export type { Source } from "./source.ts";
