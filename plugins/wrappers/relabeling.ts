// Wrappers that derive new labels from the old ones.
import * as v from "valibot";
import { between, ConfigError, define, described, type Entry, type Getter, integer } from "../../core/mod.ts";
import { property as getterOf } from "../datasets/mod.ts";
import { byClass, CLASS_FIELDS, classCount, countIn, FIXED_SEED, fixedStream, LABEL_FIELDS } from "./labels.ts";
import { labelsOf, relabel, toLabel, UNLABELED, type WrapperContext } from "./labels.ts";

interface Regrouping {
  readonly property: string;
  readonly num_classes?: number;
  readonly shuffle: boolean;
  readonly seed?: number;
}

/** The number of classes, and a getter of labels made from a sample's class, maybe shuffled, and its rank in it. */
async function regroup(
  options: Regrouping,
  context: WrapperContext,
  labelFor: (place: number, rank: number, count: number) => number,
): Promise<[count: number, get: Getter]> {
  const old = await labelsOf(context, options.property);
  const count = Math.max(await classCount(context, options), countIn(old));
  if (count > (options.num_classes ?? count)) {
    throw new ConfigError(`is too few for the dataset's label ${count - 1}`, ["num_classes"]);
  }
  const places = options.shuffle ? fixedStream("classes", options.seed, context).permutation(count) : undefined;
  const labels = new Int32Array(old.length).fill(UNLABELED);
  for (const [label, members] of byClass(old)) {
    members.forEach((index, rank) => labels[index] = labelFor(places?.[label] ?? label, rank, count));
  }
  return [count, (index) => labels[index]];
}

const shuffleField = (initial: boolean) =>
  described("Whether classes are grouped at random, and not with their neighbours.", v.optional(v.boolean(), initial));

/** The entry of `wrappers.ClassGroups`. */
export const classGroups: Entry<"wrappers"> = define(
  described(
    "Groups the classes, and deals each one's samples to all labels of its group in turn.",
    v.strictObject({ classes_per_group: integer(), shuffle: shuffleField(false), seed: FIXED_SEED, ...CLASS_FIELDS }),
  ),
  async (options, context) => {
    const size = options.classes_per_group;
    const [count, get] = await regroup(options, context, (place, rank) => place - place % size + rank % size);
    return relabel(context.dataset, options.property, get, Math.ceil(count / size) * size);
  },
);

/** The entry of `wrappers.RandomSuperclass`. */
export const randomSuperclass: Entry<"wrappers"> = define(
  described(
    "Merges classes into superclasses.",
    v.strictObject({
      classes_per_superclass: integer(),
      superclass_splits: described("Deals each superclass to this many labels in turn.", v.optional(integer(), 1)),
      shuffle: shuffleField(true),
      seed: FIXED_SEED,
      ...CLASS_FIELDS,
    }),
  ),
  async (options, context) => {
    const { classes_per_superclass: size, superclass_splits: splits } = options;
    const [count, get] = await regroup(
      options,
      context,
      (place, rank, count) => Math.floor(place / size) + rank % splits * Math.ceil(count / size),
    );
    return relabel(context.dataset, options.property, get, Math.ceil(count / size) * splits);
  },
);

/** The entry of `wrappers.SwapLabel`. */
export const swapLabel: Entry<"wrappers"> = define(
  described(
    "Label noise: with chance `p`, a labeled sample gets a uniformly drawn class, the same in every epoch.",
    v.strictObject({ p: between(0, 1), seed: FIXED_SEED, ...CLASS_FIELDS }),
  ),
  async (options, context) => {
    const { p, seed, property } = options;
    const count = await classCount(context, options), get = getterOf(context.dataset, property);
    const stream = fixedStream("swap label", seed, context);
    return relabel(context.dataset, property, async (index, reading) => {
      const label = toLabel(await get(index, reading), property), random = stream.fork(index);
      // One class stands for a yes or a no.
      return label !== UNLABELED && random.uniform() < p ? random.integer(Math.max(2, count)) : label;
    });
  },
);

/** The entry of `wrappers.Semi`. */
export const semi: Entry<"wrappers"> = define(
  described(
    "Takes the labels of random samples away: they become -1.",
    v.strictObject({
      semi_percent: described("The share of samples, in 0..1.", between(0, 1)),
      seed: FIXED_SEED,
      ...LABEL_FIELDS,
    }),
  ),
  ({ semi_percent, seed, property }, context) => {
    const { dataset } = context, get = getterOf(dataset, property, "property");
    const hidden = new Uint8Array(dataset.length), count = Math.floor(semi_percent * dataset.length);
    for (const index of fixedStream("semi", seed, context).permutation(dataset.length, count)) hidden[index] = 1;
    return relabel(dataset, property, async (index, reading) => {
      const label = toLabel(await get(index, reading), property);
      return hidden[index] ? UNLABELED : label;
    });
  },
);

/** The entry of `wrappers.AllgatherClass`. */
export const allgatherClass: Entry<"wrappers"> = define(
  described(
    "Reorders only the labels, as they arrive when ranks that read by stride are gathered one after another.",
    v.strictObject({ world_size: integer(), ...LABEL_FIELDS }),
  ),
  ({ world_size, property }, { dataset }) => {
    const get = getterOf(dataset, property, "property"), perRank = Math.ceil(dataset.length / world_size);
    // Short ranks are padded from the start of the dataset.
    const source = (index: number) => (index % perRank * world_size + Math.floor(index / perRank)) % dataset.length;
    return relabel(dataset, property, (index, reading) => get(source(index), reading));
  },
);
