/**
 * Update rules, and modifiers for single parameters.
 * @module
 */
import * as v from "valibot";
import { between, define, definePlugin, described, type Plugin } from "../../core/mod.ts";
import { adam, adamW } from "./adam.ts";
import { lion } from "./lion.ts";
import { muon } from "./muon.ts";
import { sgd } from "./sgd.ts";

const name = described("The full name of one parameter.", v.string());

/** The kinds `optimizers.…`. */
const plugin: Plugin = definePlugin({
  name: "optimizers",
  optimizers: { AdamW: adamW, Adam: adam, SGD: sgd, Lion: lion, Muon: muon },
  modifiers: {
    LrScaleByName: define(
      described("Multiplies the learning rate of one parameter.", v.strictObject({ name, scale: between(0) })),
      ({ name, scale }) => ({ parameter: name, rateScale: scale }),
    ),
    WeightDecayByName: define(
      described("Sets the weight decay of one parameter.", v.strictObject({ name, value: between(0) })),
      ({ name, value }) => ({ parameter: name, decay: value }),
    ),
  },
});

export default plugin;
