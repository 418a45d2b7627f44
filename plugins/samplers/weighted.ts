import * as v from "valibot";
import { between, ConfigError, define, described, type Entry, integer, oneOf } from "../../core/mod.ts";
import type { Dataset, Random, Sampler } from "../../core/mod.ts";
import { column, toArray } from "../datasets/mod.ts";
import { perEpoch } from "./shuffle.ts";

/** The entry of `samplers.Weighted`. */
export const weighted: Entry<"samplers"> = define(
  described(
    "Draws samples with chances in proportion to their weights.",
    v.pipe(
      v.strictObject({
        weights: described("One weight for each sample.", v.optional(v.array(between(0)))),
        property: described("The property that holds each sample's weight.", v.optional(v.string())),
        balance: described(
          "A label, such as `class`, whose values are to be drawn equally often. Unlabeled samples are never drawn.",
          v.optional(v.string()),
        ),
        num_samples: described("Draws in an epoch; the length of the dataset by default.", v.optional(integer())),
        replacement: described("Whether a sample can come twice in an epoch.", v.optional(v.boolean(), true)),
      }),
      oneOf("exactly one", "weights", "property", "balance"),
    ),
  ),
  async (options, { dataset, random }) => {
    const weights = options.weights ??
      (options.property === undefined
        ? balancing(await numbers(dataset, options.balance!, "balance"))
        : await numbers(dataset, options.property, "property"));
    if (weights.length !== dataset.length) {
      throw new ConfigError(`expected ${dataset.length}, one for each sample, found ${weights.length}`, ["weights"]);
    }
    const bad = weights.findIndex((weight) => !(weight >= 0 && weight < Infinity));
    if (bad >= 0) throw new ConfigError(`sample ${bad} has the weight ${weights[bad]}; expected 0 or more`);
    const drawable = weights.reduce((count, weight) => count + Number(weight > 0), 0);
    if (drawable === 0) throw new ConfigError("no sample has a weight above 0");
    const length = options.num_samples ?? dataset.length;
    if (options.replacement) return { length, indexAt: withReplacement(weights, random) };
    if (length > drawable) {
      const problem = `cannot draw ${length} different samples from the ${drawable} with a weight above 0`;
      throw new ConfigError(problem, ["num_samples"]);
    }
    return { length, indexAt: withoutReplacement(weights, random) };
  },
);

async function numbers(dataset: Dataset, name: string, field: string): Promise<number[]> {
  return (await column(dataset, name, field)).map((value) => {
    const data = typeof value === "number" ? [value] : toArray(value, name).data;
    if (data.length !== 1) throw new ConfigError(`${name} must be one number a sample, found ${data.length}`, [field]);
    return data[0];
  });
}

function balancing(labels: readonly number[]): number[] {
  const counts = new Map<number, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  return labels.map((label) => label === -1 ? 0 : 1 / counts.get(label)!);
}

function withReplacement(weights: readonly number[], random: Random): Sampler["indexAt"] {
  let total = 0;
  const ends = Float64Array.from(weights, (weight) => total += weight);
  return (epoch, position) => {
    const drawn = total * (random.fork(epoch, position).integer(2 ** 52) / 2 ** 52);
    let [low, high] = [0, ends.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ends[middle] > drawn) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}

/** Each sample waits for an exponential time with its weight as the rate; they come in the order of arrival. */
function withoutReplacement(weights: readonly number[], random: Random): Sampler["indexAt"] {
  const orderOf = perEpoch((epoch) => {
    const draws = random.fork(epoch);
    const times = Float64Array.from(weights, (rate) => rate > 0 ? -Math.log1p(-draws.uniform()) / rate : Infinity);
    return Uint32Array.from(weights.keys()).sort((a, b) => times[a] - times[b] || a - b);
  });
  return (epoch, position) => orderOf(epoch)[position];
}
