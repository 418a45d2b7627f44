/**
 * Point clouds with fields on them: what models and pipelines share.
 * @module
 */
export { type DataSpecs, dataSpecs, type Widths } from "./data_specs.ts";
export { findNeighbours, type NeighbourSearch, wallDistances } from "./neighbours.ts";
