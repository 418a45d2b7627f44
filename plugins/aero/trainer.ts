import * as v from "valibot";
import {
  ConfigError,
  described,
  type Entry,
  type Loss,
  type LossTerm,
  pick,
  ShapeError,
  suggest,
} from "../../core/mod.ts";
import { defineTrainer, relativeL2, squaredError } from "../trainers/mod.ts";

const weight = (standard: number) => v.optional(v.pipe(v.number(), v.finite()), standard);

const fields = {
  loss: described(
    "The mean squared error of the normalized field, or each sample's relative L2 error in physical units.",
    v.optional(v.picklist(["mse", "relative_l2"]), "mse"),
  ),
  surface_weight: described("Multiplies the weights of all surface fields.", weight(1)),
  volume_weight: described("Multiplies the weights of all volume fields.", weight(1)),
  surface_pressure_weight: weight(1),
  surface_friction_weight: weight(0),
  volume_velocity_weight: weight(1),
  volume_pressure_weight: weight(0),
  volume_vorticity_weight: weight(0),
  field_weights: described(
    "Weights by field, such as `surface_temperature: 0.5`. Other fields than the five above have 1 by default.",
    v.optional(v.record(v.string(), weight(1)), {}),
  ),
  use_physics_features: described("Accepted for Noether's configs; `data_specs` decides.", v.optional(v.boolean())),
};

const TARGET = /^((surface|volume)_.+)_target$/;

/** `aero.Trainer` */
export const trainer: Entry<"trainers"> = defineTrainer({
  description: "Trains each surface and volume output `FIELD` against `FIELD_target`.",
  fields,
  loss(options, { log }) {
    const named = Object.keys(fields).flatMap((key) => /^(\w+_\w+)_weight$/.exec(key)?.[1] ?? []);
    const known = [...named, ...Object.keys(options.field_weights)].map((field) => `${field}_target`);
    for (const [index, key] of options.target_properties.entries()) {
      if (known.includes(key) && TARGET.test(key)) continue;
      const hint = `${suggest(key, known)} Another surface_… or volume_… field needs an entry in field_weights.`;
      throw new ConfigError(`"${key}" is no known target. ${hint}`, ["target_properties", index]);
    }
    const weightOf = (field: string, domain: string): number =>
      (options.field_weights[field] ?? Reflect.get(options, `${field}_weight`) ?? 1) *
      Math.max(0, Reflect.get(options, `${domain}_weight`));

    return ({ denormalize }): Loss => (outputs, batch) => {
      const terms: Record<string, LossTerm> = {};
      const targets = options.target_properties.length > 0 ? options.target_properties : Object.keys(batch);
      for (const [key, field, domain] of targets.map((key) => TARGET.exec(key)).filter((match) => match !== null)) {
        const [prediction, scale] = [outputs[field], weightOf(field, domain)];
        if (!prediction) continue;
        if (scale <= 0) {
          log.warn(`${field} is predicted but not trained: its weight is ${scale}.`);
          continue;
        }
        const target = pick(batch, key, "the batch's keys");
        const pair = { name: field, prediction, target, mask: batch[`${key}_mask`] };
        const { sum, count } = options.loss === "mse"
          ? squaredError(pair)
          : relativeL2({ ...pair, prediction: denormalize(field, prediction), target: denormalize(field, target) });
        terms[`${field}_loss`] = { sum: scale === 1 ? sum : sum.mul(scale), count };
      }
      if (Object.keys(terms).length > 0) return terms;
      const present = targets.filter((key) => TARGET.test(key) && batch[key]).join(", ") || "the batch has none";
      throw new ShapeError(
        `the loss has no term: no output (${Object.keys(outputs).join(", ")}) has both a weight above 0 and a target ` +
          `(${present}). Check data_specs.`,
      );
    };
  },
});
