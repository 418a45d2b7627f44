/**
 * The training loop, the trainers that differ only in their loss, and losses.
 * @module
 */
import * as v from "valibot";
import { definePlugin, described, kindOf, type Plugin } from "../../core/mod.ts";
import { defineTrainer } from "./define_trainer.ts";
import { crossEntropy, losses } from "./losses.ts";

export { defineTrainer, type TrainerDefinition } from "./define_trainer.ts";
export { type Comparison, relativeL2, squaredError } from "./losses.ts";
export type { TrainerOptions } from "./fields.ts";
export type { LossMaker } from "./session.ts";

/** The kinds `trainers.…`. */
const plugin: Plugin = definePlugin({
  name: "trainers",
  trainers: {
    General: defineTrainer({
      description: "Trains with any loss, such as one from a plugin of your own.",
      fields: { loss: kindOf("losses") },
      loss: ({ loss }) => (needs) => loss.create(needs),
    }),
    Classification: defineTrainer({
      description: "Trains the model's `logits` with cross-entropy.",
      fields: { label_property: described("Class numbers or soft labels.", v.optional(v.string(), "class")) },
      loss: ({ label_property }) => () => crossEntropy("logits", label_property),
    }),
  },
  losses,
});

export default plugin;
