import * as v from "valibot";
import { ConfigError, define, described, type Entry, integer, suggest, type Training } from "../../core/mod.ts";
import { positionName } from "../checkpoints/mod.ts";
import { judge, type Standing } from "./shared.ts";

const model_names = described("Saves only these parts of a composite model.", v.optional(v.array(v.string())));

/** The parts that `names` stand for, each given alone or after the model's name; nothing for the whole model. */
function partsNamed({ run: { model } }: Training, names: readonly string[] | undefined): string[] | undefined {
  if (!names || names.includes(model.name)) return undefined;
  return names.map((wanted, index) => {
    const part = model.parts.find(({ name }) => wanted === name || wanted === `${model.name}.${name}`);
    if (part) return part.name;
    const hint = suggest(wanted, new Set([model.name, ...model.parts.map(({ name }) => name)]));
    throw new ConfigError(`the model has no part "${wanted}". ${hint}`, ["model_names", index]);
  });
}

const checkpointSchema = v.pipe(
  v.strictObject({
    save_weights: described(
      "Keeps the weights of each position at which it fires, and of the last.",
      v.optional(v.boolean(), true),
    ),
    save_optim: described("Keeps the full state there, from which a run can resume.", v.optional(v.boolean(), false)),
    save_latest_weights: described("Saves a full state that later ones replace.", v.optional(v.boolean(), true)),
    save_latest_optim: described("The same as `save_latest_weights`.", v.optional(v.boolean(), false)),
    model_names,
  }),
  v.check(
    (fields) => fields.save_weights || fields.save_optim || fields.save_latest_weights || fields.save_latest_optim,
    "saves nothing: one of the save_… fields must be true",
  ),
);

/** `callbacks.Checkpoint` */
export const checkpoint: Entry<"callbacks"> = define(
  described("Saves checkpoints at an interval, beside the two full states that each run keeps.", checkpointSchema),
  ({ save_weights, save_optim, model_names }, { training }) => {
    const parts = partsNamed(training, model_names);
    async function save(): Promise<void> {
      if (parts && save_weights) {
        await training.save.weights([positionName(training.position), ...parts].join("."), parts);
      }
      training.save.state(save_optim ? ["all"] : save_weights && !parts ? ["model"] : []);
    }
    return { fire: save, finish: save };
  },
);

const bestSchema = v.strictObject({
  metric_key: v.string(),
  tolerances: described(
    "For each, keeps the weights that stopping after so many checks without improvement would have left.",
    v.optional(v.array(integer(0)), []),
  ),
  model_names,
  save_frozen_weights: described("Accepted for Noether's configs; no effect.", v.optional(v.boolean())),
});

/** `callbacks.BestCheckpoint` */
export const bestCheckpoint: Entry<"callbacks"> = define(
  described("Saves the weights as `best_model.KEY` whenever a metric improves.", bestSchema),
  ({ metric_key, tolerances, model_names }, { training }) => {
    const [name, parts] = [`best_model.${metric_key}`, partsNamed(training, model_names)];
    const state: Standing & { exceeded: number[] } = { best: null, misses: 0, exceeded: [] };
    return {
      state: { key: metric_key, save: () => state, load: (saved) => Object.assign(state, saved) },
      async fire() {
        if (judge(training, metric_key, state)) return await training.save.weights(name, parts);
        for (const tolerance of tolerances) {
          if (state.best === null || state.misses <= tolerance || state.exceeded.includes(tolerance)) continue;
          await training.save.copy(name, `${name}.tolerance=${tolerance}`);
          state.exceeded.push(tolerance);
        }
      },
    };
  },
);
