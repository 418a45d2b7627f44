/**
 * The order in which samples are read, as pure functions of the epoch and the position.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { random, repeatedAugmentation, sequential, sharded } from "./orders.ts";
import { weighted } from "./weighted.ts";

export {
  type BatchRequest,
  type Evaluation,
  interleave,
  type InterleavedRequest,
  type InterleaveOptions,
} from "./interleave.ts";
export {
  interleavedSampler,
  type InterleavedSamplerOptions,
  type JoinedEvaluation,
  type JoinedPart,
} from "./joined.ts";
export { randomSampler, sequentialSampler } from "./orders.ts";
export { type Plan, type PlanOptions, planTraining } from "./plan.ts";

/** The kinds `samplers.…`. */
const plugin: Plugin = definePlugin({
  name: "samplers",
  samplers: {
    Random: random,
    RepeatedAugmentation: repeatedAugmentation,
    Sequential: sequential,
    Sharded: sharded,
    Weighted: weighted,
  },
});

export default plugin;
