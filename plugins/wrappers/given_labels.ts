// Wrappers that take labels from outside the dataset.
import * as v from "valibot";
import { between, ConfigError, type Dataset, define, described, type Entry, integer } from "../../core/mod.ts";
import { type NdArray, oneOf, positive, Random, text } from "../../core/mod.ts";
import { seedField } from "../transforms/mod.ts";
import { countIn, LABEL_FIELDS, relabel, statedCount, UNLABELED } from "./labels.ts";
import { beneath } from "./streams.ts";
import { tableOf } from "./tables.ts";

const FILE_FIELDS = {
  file: described(
    "A row for each sample: NPY, NPZ, PyTorch, safetensors or HDF5, or lines of .txt, .csv or .tsv.",
    v.optional(text()),
  ),
  key: described("The array to take from a file that has several.", v.optional(text())),
};

/** `dataset` with the labels of a table of one column. `field` is for errors. */
function withLabels(dataset: Dataset, name: string, { data, shape }: NdArray, field: string): Dataset {
  if (shape[1] !== 1) throw new ConfigError(`expected one label for each sample, found ${shape[1]}`, [field]);
  const labels = Int32Array.from(data);
  const odd = labels.findIndex((label, at) => label !== data[at] || label < UNLABELED);
  if (odd >= 0) {
    throw new ConfigError(`the label of sample ${odd} must be a whole number from -1 on, found ${data[odd]}`, [field]);
  }
  const count = countIn(labels), stated = statedCount(dataset, name);
  return relabel(dataset, name, (index) => labels[index], stated && count <= Math.max(2, stated) ? undefined : count);
}

/** The entry of `wrappers.OverwriteClasses`. */
export const overwriteClasses: Entry<"wrappers"> = define(
  described(
    "Replaces the labels, or adds them to a dataset without any.",
    v.pipe(
      v.strictObject({ classes: v.optional(v.array(integer(UNLABELED))), ...FILE_FIELDS, ...LABEL_FIELDS }),
      oneOf("exactly one", "classes", "file"),
    ),
  ),
  async (options, context) => {
    const table = await tableOf(context, "classes", options.classes, options);
    return withLabels(context.dataset, options.property, table, options.classes ? "classes" : "file");
  },
);

const pseudoSchema = v.pipe(
  v.strictObject({
    pseudo_labels: described(
      "For each sample a label, or a score (logit) for each class, of which the highest wins.",
      v.optional(v.array(v.union([v.number(), v.array(v.number())]))),
    ),
    ...FILE_FIELDS,
    threshold: described("The label is -1 unless the winner's softmax exceeds this.", v.optional(between(0, 1))),
    topk: described("Draws the label from this many of the highest scores.", v.optional(integer())),
    tau: described("The temperature of that draw; 1 by default.", v.optional(positive())),
    seed: seedField,
    ...LABEL_FIELDS,
  }),
  oneOf("exactly one", "pseudo_labels", "file"),
  oneOf("at most one", "threshold", "topk"),
  v.check(({ topk, tau, seed }) => topk !== undefined || (tau ?? seed) === undefined, "tau and seed need topk"),
);

/** The entry of `wrappers.PseudoLabel`. */
export const pseudoLabel: Entry<"wrappers"> = define(
  described("Labels from another model's predictions.", pseudoSchema),
  async (options, context) => {
    const { property, threshold, topk, tau = 1, seed } = options;
    const field = options.file ? "file" : "pseudo_labels";
    const table = await tableOf(context, "pseudo_labels", options.pseudo_labels, options), [, count] = table.shape;
    if (count === 1) {
      if ((threshold ?? topk) === undefined) return withLabels(context.dataset, property, table, field);
      throw new ConfigError("threshold and topk need a score for each class, found labels", [field]);
    }
    const broken = table.data.findIndex((score) => !(score < Infinity));
    if (broken >= 0) {
      throw new ConfigError(`sample ${Math.floor(broken / count)} has a score of NaN or infinity`, [field]);
    }

    return relabel(beneath(context.dataset), property, (index, reading) => {
      const scores = table.data.subarray(index * count, (index + 1) * count);
      if (topk === undefined) return likeliest(scores, threshold ?? 0);
      const random = seed === undefined ? reading.random.fork("pseudo label") : Random.of(seed, "pseudo label", index);
      return drawLabel(scores, topk, tau, random);
    }, count === statedCount(context.dataset, property) ? undefined : count);
  },
);

function likeliest(scores: Float32Array, threshold: number): number {
  const best = scores.reduce((winner, score, label) => score > scores[winner] ? label : winner, 0);
  const chance = 1 / scores.reduce((sum, score) => sum + Math.exp(score - scores[best]), 0);
  return chance > threshold ? best : UNLABELED;
}

function drawLabel(scores: Float32Array, topk: number, tau: number, random: Random): number {
  const top = [...scores.keys()].sort((a, b) => scores[b] - scores[a] || a - b).slice(0, topk);
  const weights = top.map((label) => Math.exp((scores[label] - scores[top[0]]) / tau));
  let rest = random.uniform(0, weights.reduce((sum, weight) => sum + weight));
  return top.find((_, at) => (rest -= weights[at]) < 0) ?? top[0];
}
