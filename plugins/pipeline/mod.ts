/**
 * From samples to a batch: sample processors, collators, batch processors, and the pipeline that runs them.
 * @module
 */
export { copyRows, itemOf, rowCount, streamFor } from "./items.ts";
export { stack } from "./stack.ts";
export {
  type Access,
  declareAccess,
  type DetailedPipeline,
  eachSample,
  processSamples,
  propertiesFor,
  SampleError,
} from "./stages.ts";
