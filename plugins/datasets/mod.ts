/**
 * Datasets as a library: making them, deriving one from another, and reading them with or without a trainer.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { concatEntry } from "./concat.ts";
import { memory } from "./memory.ts";

export { concatenate } from "./concat.ts";
export { derive, remap, rootOf, subset } from "./derive.ts";
export { type Column, fromArrays, type ValueOf } from "./memory.ts";
export { type DatasetUse, type OpenDataset, openDataset } from "./open.ts";
export { column, oncePerReading, property } from "./properties.ts";
export {
  type ModeItem,
  type ModeValues,
  type PropertiesOf,
  type Reader,
  type ReaderOptions,
  records,
  type Returned,
  withMode,
} from "./reader.ts";
export { toArray, toFloats } from "./values.ts";

/** The kinds `datasets.…`. */
const plugin: Plugin = definePlugin({ name: "datasets", datasets: { Concat: concatEntry, Memory: memory } });

export default plugin;
