import * as v from "valibot";
import { define, described, type Entry } from "../../core/mod.ts";
import { addTo, evaluationFields, labelOf, logResult, type Means, overAllRanks, valuesOf } from "./shared.ts";

/** `callbacks.OnlineLoss` */
export const onlineLoss: Entry<"callbacks"> = define(
  described(
    "Logs `loss/online/NAME/INTERVAL`, the mean training loss since it last fired.",
    v.strictObject({ verbose: described("Also shows it in the log.", v.optional(v.boolean(), true)) }),
  ),
  ({ verbose }, { training, interval }) => {
    let means: Means = {};
    return {
      state: { key: labelOf(interval), save: () => means, load: (saved: Means) => means = saved },
      observe({ losses, skipped }) {
        if (!skipped) Object.entries(losses).forEach(([name, loss]) => addTo(means, name, loss));
      },
      fire() {
        for (const [name, mean] of Object.entries(valuesOf(means))) {
          training.metrics.log(`loss/online/${name}/${labelOf(interval)}`, mean, { quiet: !verbose });
        }
        means = {};
      },
    };
  },
);

/** `callbacks.OfflineLoss` */
export const offlineLoss: Entry<"callbacks"> = define(
  described(
    "Logs `loss/DATASET/NAME`, the trainer's loss over a dataset in evaluation mode.",
    v.strictObject({
      ...evaluationFields,
      output_patterns_to_log: described(
        "Also logs the scalar outputs whose name holds one of these.",
        v.optional(v.array(v.string()), []),
      ),
    }),
  ),
  ({ dataset_key: dataset, weights, output_patterns_to_log: patterns }, { training, interval }) => ({
    dataset,
    evaluates: weights,
    onAllRanks: true,
    async fire(batches) {
      const [losses, extras]: Means[] = [{}, {}];
      for await (const batch of batches) {
        const { terms, outputs } = await training.measure(batch, weights);
        for (const [name, { sum, count }] of Object.entries(terms)) addTo(losses, name, sum, count);
        const [{ count: weight }] = Object.values(terms);
        for (const [name, value] of Object.entries(outputs)) {
          if (patterns.some((pattern) => name.includes(pattern))) addTo(extras, name, value * weight, weight);
        }
      }
      const means = valuesOf(await overAllRanks(training, losses));
      const total = Object.values(means).reduce((sum, mean) => sum + mean, 0);
      for (const [name, mean] of Object.entries({ ...means, total })) {
        logResult(training, weights, `loss/${dataset}/${name}`, mean);
        const online = training.metrics.current[`loss/online/${name}/${labelOf(interval)}`];
        if (online !== undefined) logResult(training, weights, `lossdiff/${dataset}/${name}`, mean - online);
      }
      for (const [name, mean] of Object.entries(valuesOf(await overAllRanks(training, extras)))) {
        logResult(training, weights, `${name}/${dataset}`, mean);
      }
    },
  }),
);
