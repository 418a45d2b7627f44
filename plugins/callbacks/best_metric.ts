import * as v from "valibot";
import { define, described, type Entry, oneOf } from "../../core/mod.ts";
import { judge, readMetric, type Standing } from "./shared.ts";

const keys = v.optional(v.array(v.string()));

const schema = v.pipe(
  v.strictObject({
    source_metric_key: v.string(),
    target_metric_keys: keys,
    optional_target_metric_keys: described("Targets that need not be logged each time.", keys),
  }),
  oneOf("at least one", "target_metric_keys", "optional_target_metric_keys"),
);

/** `callbacks.BestMetric` */
export const bestMetric: Entry<"callbacks"> = define(
  described("Logs `TARGET/at_best/SOURCE`: other metrics as they were when the source was at its best.", schema),
  ({ source_metric_key: source, target_metric_keys = [], optional_target_metric_keys = [] }, { training }) => {
    const state: Standing & { targets: Record<string, number | null> } = { best: null, misses: 0, targets: {} };
    return {
      state: { key: source, save: () => state, load: (saved) => Object.assign(state, saved) },
      fire() {
        const logged = optional_target_metric_keys.filter((key) => Object.hasOwn(training.metrics.current, key));
        const targets = Object.fromEntries(
          [...target_metric_keys, ...logged].map((key) => [key, readMetric(training, key)]),
        );
        if (judge(training, source, state)) state.targets = targets;
        for (const [key, value] of Object.entries(state.targets)) {
          training.metrics.log(`${key}/at_best/${source}`, value ?? NaN);
        }
      },
    };
  },
);
