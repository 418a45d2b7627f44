import * as v from "valibot";
import { between, ConfigError, define, described, type Entry, Variable, variablesBelow } from "../../core/mod.ts";

const schema = v.strictObject({
  target_factors: described("One average for each, called `ema=FACTOR`.", v.pipe(v.array(between(0, 1)), v.nonEmpty())),
  model_paths: described(
    "Averages only the parameters below these scopes.",
    v.optional(v.array(v.nullable(v.string()))),
  ),
  save_weights: described("Keeps the averages of each position at which it fires.", v.optional(v.boolean(), true)),
  save_last_weights: described("Keeps those at the end.", v.optional(v.boolean(), true)),
  save_latest_weights: described("Saves a full state that later ones replace.", v.optional(v.boolean(), false)),
});

/** `callbacks.Ema` */
export const ema: Entry<"callbacks"> = define(
  described("Moving averages of the weights, updated on the device with each update.", schema),
  ({ target_factors, model_paths = [null], save_weights, save_last_weights, save_latest_weights }, { training }) => {
    const parameters = model_paths.flatMap((path, index) => {
      const below = variablesBelow(training.run.model.parameters, [path ?? ""]);
      if (below.length === 0) {
        throw new ConfigError(`the model has no parameter below "${path}"`, ["model_paths", index]);
      }
      return below;
    });
    const sets = [...new Set(target_factors)].map((factor) => {
      const name = `ema=${factor}`;
      const averages = new Map(parameters.map((own) => [own, new Variable(`${name}.${own.name}`, own.shape)]));
      return { name, factor, averages };
    });
    const names = sets.map(({ name }) => name);
    return {
      weights: Object.fromEntries(sets.map(({ name, averages }) => [name, averages])),
      // As a step towards the weight: a factor such as 0.9999 would lose most of its digits in float32.
      traceUpdate: (next) =>
        sets.flatMap(({ factor, averages }) =>
          [...averages].map(([own, average]) => [average, average.add(next(own).sub(average).mul(1 - factor))] as const)
        ),
      fire() {
        if (save_weights || save_latest_weights) training.save.state(save_weights ? names : []);
      },
      finish() {
        if (save_last_weights) training.save.state(names);
      },
    };
  },
);
