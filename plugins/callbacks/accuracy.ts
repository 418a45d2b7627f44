import * as v from "valibot";
import { define, described, EddyError, type Entry, type NdArray, pick } from "../../core/mod.ts";
import { evaluationFields, logResult, overAllRanks } from "./shared.ts";

/** For each row, where its largest value is, or -1 if it has none above `floor`. */
function largestIn({ data, shape }: NdArray, floor: number): number[] {
  const width = data.length / shape[0];
  return Array.from({ length: shape[0] }, (_, row) => {
    let [best, largest] = [-1, floor];
    for (let i = 0; i < width; i++) if (data[row * width + i] > largest) [best, largest] = [i, data[row * width + i]];
    return best;
  });
}

/** `callbacks.Accuracy` */
export const accuracy: Entry<"callbacks"> = define(
  described(
    "Logs `metrics/DATASET/accuracy`: how often the largest logit is the label's. Unlabeled samples do not count.",
    v.strictObject({
      ...evaluationFields,
      output: v.optional(v.string(), "logits"),
      label_property: v.optional(v.string(), "class"),
    }),
  ),
  ({ dataset_key: dataset, weights, output, label_property }, { training }) => ({
    dataset,
    evaluates: weights,
    onAllRanks: true,
    async fire(batches) {
      let [hits, count] = [0, 0];
      for await (const batch of batches) {
        const outputs = await training.predict(batch, weights);
        const names = Object.keys(outputs);
        const logits = pick(outputs, names.length === 1 ? names[0] : output, "the model's outputs");
        const guesses = largestIn(logits, -Infinity);
        const labels = pick(batch, label_property, "the batch's keys");
        const classes = labels.data.length === guesses.length ? [...labels.data] : largestIn(labels, 0);
        count += classes.filter((label) => label >= 0).length;
        hits += classes.filter((label, row) => label >= 0 && label === guesses[row]).length;
      }
      const { all } = await overAllRanks(training, { all: { sum: hits, count } });
      if (all.count === 0) throw new EddyError(`the dataset "${dataset}" has no labeled sample to score`);
      logResult(training, weights, `metrics/${dataset}/accuracy`, all.sum / all.count);
    },
  }),
);
