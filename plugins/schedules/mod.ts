/**
 * Learning rates and weight decays as functions of the update.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { ramps } from "./ramps.ts";
import { steps } from "./steps.ts";
import { warmupCosine } from "./warmup_cosine.ts";

/** The kinds `schedules.…`. */
const plugin: Plugin = definePlugin({
  name: "schedules",
  schedules: { LinearWarmupCosineDecay: warmupCosine, ...ramps, ...steps },
});

export default plugin;
