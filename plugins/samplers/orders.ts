import * as v from "valibot";
import { ConfigError, define, described, type Entry, integer, kindOf } from "../../core/mod.ts";
import type { Random, Sampler } from "../../core/mod.ts";
import { perEpoch, shuffledOrder } from "./shuffle.ts";

/** All indices in ascending order. */
export function sequentialSampler(length: number): Sampler {
  return { length, indexAt: (_, position) => position };
}

/** All indices, in another order in each epoch. */
export function randomSampler(length: number, random: Random): Sampler {
  const orderOf = perEpoch((epoch) => shuffledOrder(length, random.fork(epoch)));
  return { length, indexAt: (epoch, position) => orderOf(epoch)(position) };
}

/**
 * The positions of `sampler` that fall to one rank when they are dealt out in turn. A last round that does not reach
 * all ranks leaves them `uneven`, is filled up from the start (`pad`), or is left out (`drop`).
 */
export function shard(
  sampler: Sampler,
  { rank, worldSize, tail }: { rank: number; worldSize: number; tail: "uneven" | "pad" | "drop" },
): Sampler {
  if (!(Number.isInteger(rank) && rank >= 0 && rank < worldSize)) {
    throw new ConfigError(`expected a rank from 0 to ${worldSize - 1}, found ${rank}`, ["rank"]);
  }
  const extra = { uneven: worldSize - 1 - rank, pad: worldSize - 1, drop: 0 }[tail];
  return {
    length: Math.floor((sampler.length + extra) / worldSize),
    indexAt: (epoch, position) => sampler.indexAt(epoch, (position * worldSize + rank) % sampler.length),
  };
}

/** The entry of `samplers.Sequential`. */
export const sequential: Entry<"samplers"> = define(
  described("All samples in their order.", v.strictObject({})),
  (_, { dataset }) => sequentialSampler(dataset.length),
);

/** The entry of `samplers.Random`. */
export const random: Entry<"samplers"> = define(
  described("All samples, in another order in each epoch.", v.strictObject({})),
  (_, { dataset, random }) => randomSampler(dataset.length, random),
);

/** The entry of `samplers.RepeatedAugmentation`. */
export const repeatedAugmentation: Entry<"samplers"> = define(
  described(
    "A random order in which each sample comes several times in a row, cut to the length of the dataset.",
    v.strictObject({ num_repeats: integer() }),
  ),
  ({ num_repeats }, { dataset, random }) => {
    const { length, indexAt } = randomSampler(dataset.length, random);
    return { length, indexAt: (epoch, position) => indexAt(epoch, Math.floor(position / num_repeats)) };
  },
);

/** The entry of `samplers.Sharded`. */
export const sharded: Entry<"samplers"> = define(
  described(
    "One rank's share of another sampler, whose positions are dealt out in turn.",
    v.strictObject({
      sampler: kindOf("samplers"),
      rank: integer(0),
      world_size: integer(),
      tail: described(
        "A last round that does not reach all ranks leaves them uneven, is padded from the start, or is dropped.",
        v.optional(v.picklist(["uneven", "pad", "drop"]), "uneven"),
      ),
    }),
  ),
  async ({ sampler, rank, world_size, tail }, { dataset, random }) =>
    shard(await sampler.create({ dataset, random }), { rank, worldSize: world_size, tail }),
);
