// Wrappers that choose, order and repeat samples by their class.
import * as v from "valibot";
import { ConfigError, type Dataset, define, described, type Entry, integer, oneOf } from "../../core/mod.ts";
import { suggest, text } from "../../core/mod.ts";
import { subset } from "../datasets/mod.ts";
import { byClass, byLabel, classNamesOf, FIXED_SEED, fixedStream, LABEL_FIELDS } from "./labels.ts";
import { labelsOf, statedCount, UNLABELED } from "./labels.ts";
import { boundsOf, forwards, oneForm, RANGE_FIELDS } from "./ranges.ts";

const labelList = v.optional(v.array(integer(UNLABELED))), nameList = v.optional(v.array(text()));

/** The entry of `wrappers.ClassFilter`. */
export const classFilter: Entry<"wrappers"> = define(
  described(
    "Keeps the samples of the valid classes, or drops those of the invalid ones. Labels stay as they are.",
    v.pipe(
      v.strictObject({
        valid_classes: labelList,
        invalid_classes: labelList,
        valid_class_names: nameList,
        invalid_class_names: nameList,
        ...LABEL_FIELDS,
      }),
      oneOf("exactly one", "valid_classes", "invalid_classes", "valid_class_names", "invalid_class_names"),
    ),
  ),
  async (options, context) => {
    const keep = (options.valid_classes ?? options.valid_class_names) !== undefined;
    const field = keep ? "valid_class_names" : "invalid_class_names";
    const listed = new Set(
      options.valid_classes ?? options.invalid_classes ??
        labelsNamed(options[field]!, context.dataset, options.property, field),
    );
    const labels = await labelsOf(context, options.property);
    return subset(context.dataset, [...labels.keys()].filter((index) => listed.has(labels[index]) === keep));
  },
);

function labelsNamed(names: readonly string[], dataset: Dataset, property: string, field: string): number[] {
  const known = classNamesOf(dataset, property)?.map((name) => name.normalize());
  if (!known) throw new ConfigError(`the dataset has no class_names for ${property}. List labels instead.`, [field]);
  return names.flatMap((name, at) => {
    const labels = [...known.keys()].filter((label) => known[label] === name.normalize());
    if (labels.length === 0) throw new ConfigError(`there is no class "${name}". ${suggest(name, known)}`, [field, at]);
    return labels;
  });
}

/** The entry of `wrappers.Oversampling`. */
export const oversampling: Entry<"wrappers"> = define(
  described(
    "Repeats the samples of small classes, towards the size of the largest.",
    v.strictObject({
      mode: described(
        "`multiply` adds whole passes over a class. `exact` makes all classes equal, and drops unlabeled samples.",
        v.optional(v.picklist(["multiply", "exact"]), "multiply"),
      ),
      ...LABEL_FIELDS,
    }),
  ),
  async ({ mode, property }, context) => {
    const labels = await labelsOf(context, property);
    const classes = [...byClass(labels).values()];
    const most = classes.reduce((count, { length }) => Math.max(count, length), 0);
    const cycled = classes.flatMap((members) => {
      const length = mode === "exact" ? most : (Math.floor(most / members.length) - 1) * members.length;
      return Array.from({ length }, (_, at) => members[at % members.length]);
    });
    return subset(context.dataset, mode === "exact" ? cycled : [...labels.keys(), ...cycled]);
  },
);

/** The entry of `wrappers.SortByClass`. */
export const sortByClass: Entry<"wrappers"> = define(
  described("Orders samples by ascending label, and keeps their order within one.", v.strictObject(LABEL_FIELDS)),
  async ({ property }, context) =>
    subset(context.dataset, [...byLabel(await labelsOf(context, property)).values()].flat()),
);

/** The entry of `wrappers.ClasswiseSubset`. */
export const classwiseSubset: Entry<"wrappers"> = define(
  described(
    "A range of the samples of each class, by ascending label.",
    v.pipe(
      v.strictObject({
        ...RANGE_FIELDS,
        check_enough_samples: described("Refuses a class that ends before `end_index`.", v.optional(v.boolean(), true)),
        ...LABEL_FIELDS,
      }),
      oneForm(),
      forwards(),
    ),
  ),
  async ({ check_enough_samples, property, ...range }, context) => {
    const classes = byClass(await labelsOf(context, property));
    const stated = Array.from({ length: statedCount(context.dataset, property) ?? 0 }, (_, label) => label);
    for (const label of check_enough_samples ? [...stated, ...classes.keys()] : []) {
      const count = classes.get(label)?.length ?? 0;
      if (count >= (range.end_index ?? 0)) continue;
      const mend = "Lower it, or set check_enough_samples to false.";
      throw new ConfigError(`class ${label} has only ${count} of these ${range.end_index} samples. ${mend}`, [
        "end_index",
      ]);
    }
    const chosen = [...classes.values()].flatMap((members) => members.slice(...boundsOf(range, members.length)));
    return subset(context.dataset, chosen);
  },
);

/** The entry of `wrappers.Fewshot`. */
export const fewshot: Entry<"wrappers"> = define(
  described(
    "Up to `num_shots` random samples of each class, by ascending label. More shots include those of fewer.",
    v.strictObject({ num_shots: integer(), seed: FIXED_SEED, ...LABEL_FIELDS }),
  ),
  async ({ num_shots, seed, property }, context) => {
    const random = fixedStream("fewshot", seed, context);
    const shots = [...byClass(await labelsOf(context, property))].flatMap(([label, members]) =>
      Array.from(random.fork(label).permutation(members.length, num_shots), (at) => members[at])
    );
    return subset(context.dataset, shots);
  },
);

/** The entry of `wrappers.IntraClassShuffle`. */
export const intraClassShuffle: Entry<"wrappers"> = define(
  described(
    "Shuffles the samples within each class, so that the sequence of labels stays.",
    v.strictObject({ seed: FIXED_SEED, ...LABEL_FIELDS }),
  ),
  async ({ seed, property }, context) => {
    const random = fixedStream("intra-class shuffle", seed, context);
    const order = new Int32Array(context.dataset.length);
    for (const [label, members] of byLabel(await labelsOf(context, property))) {
      random.fork(label).permutation(members.length).forEach((from, to) => order[members[to]] = members[from]);
    }
    return subset(context.dataset, order);
  },
);
