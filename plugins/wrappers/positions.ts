// Wrappers that choose, order and repeat samples by their position.
import * as v from "valibot";
import { between, ConfigError, type Dataset, define, described, type Entry, integer, oneOf } from "../../core/mod.ts";
import { remap, subset as subsetOf } from "../datasets/mod.ts";
import { FIXED_SEED, fixedStream } from "./labels.ts";
import { boundsOf, forwards, oneForm, RANGE_FIELDS } from "./ranges.ts";
import { onStream } from "./streams.ts";

function slice(dataset: Dataset, start: number, end: number): Dataset {
  return remap(dataset, Math.max(0, end - start), (index) => start + index);
}

/** The entry of `wrappers.Subset`. */
export const subset: Entry<"wrappers"> = define(
  described(
    "The samples at some indices, or in a range.",
    v.pipe(
      v.strictObject({
        indices: described("Negative ones count from the end.", v.optional(v.array(integer(-Infinity)))),
        ...RANGE_FIELDS,
      }),
      oneForm("indices"),
      forwards(),
    ),
  ),
  ({ indices, ...range }, { dataset }) => {
    const { length } = dataset;
    const beyond = `lies beyond the dataset's ${length} samples`;
    if (indices) {
      const at = indices.findIndex((index) => index < -length || index >= length);
      if (at >= 0) throw new ConfigError(`${indices[at]} ${beyond}`, ["indices", at]);
      return subsetOf(dataset, indices);
    }
    const [start, end] = boundsOf(range, length);
    if (start > end) throw new ConfigError(`${start} ${beyond}`, ["start_index"]);
    return slice(dataset, start, end);
  },
);

/** The entry of `wrappers.PercentFilter`. */
export const percentFilter: Entry<"wrappers"> = define(
  described(
    "The samples between two shares in 0..1, with a choice of rounding. A reversed range is empty.",
    v.strictObject({
      from_percent: v.optional(between(0, 1), 0),
      to_percent: v.optional(between(0, 1), 1),
      ceil_from_index: described("Rounds the start up, not down.", v.optional(v.boolean(), false)),
      ceil_to_index: described("Rounds the end up, not down.", v.optional(v.boolean(), false)),
    }),
  ),
  ({ from_percent, to_percent, ceil_from_index, ceil_to_index }, { dataset }) => {
    const indexAt = (share: number, up: boolean) => (up ? Math.ceil : Math.floor)(share * dataset.length);
    return slice(dataset, indexAt(from_percent, ceil_from_index), indexAt(to_percent, ceil_to_index));
  },
);

/** The entry of `wrappers.Repeat`. */
export const repeat: Entry<"wrappers"> = define(
  described(
    "Whole passes over the dataset, each with random draws of its own.",
    v.pipe(
      v.strictObject({
        repetitions: v.optional(integer()),
        min_size: described("As many passes as it takes to have this many samples.", v.optional(integer())),
      }),
      oneOf("exactly one", "repetitions", "min_size"),
    ),
  ),
  ({ repetitions, min_size }, { dataset }) => {
    const { length } = dataset;
    if (length === 0) throw new ConfigError("the dataset is empty, so there is nothing to repeat");
    const passes = repetitions ?? Math.ceil(min_size! / length);
    return onStream(remap(dataset, passes * length, (index) => index % length), (index) => Math.floor(index / length));
  },
);

/** The entry of `wrappers.Shuffle`. */
export const shuffle: Entry<"wrappers"> = define(
  described("One random order for all epochs, as for a random split.", v.strictObject({ seed: FIXED_SEED })),
  ({ seed }, context) => {
    const order = fixedStream("shuffle", seed, context).permutation(context.dataset.length);
    return remap(context.dataset, order.length, (index) => order[index]);
  },
);
