// Normalization as a stage, of samples or of batches.
import * as v from "valibot";
import { define, described, type Entry, positive } from "../../core/mod.ts";
import type { BatchProcessor, NdArray, Normalizer, Sample, SampleProcessor } from "../../core/mod.ts";
import { toFloats } from "../datasets/mod.ts";
import { type Figures, figures, orderedBounds, paired, rescaler, standardizer } from "../normalizers/mod.ts";
import { names } from "./fields.ts";
import { entryOf } from "./items.ts";
import { declareAccess, type Undo } from "./stages.ts";

interface Moments {
  readonly mean?: Figures;
  readonly std?: Figures;
  readonly logmean?: Figures;
  readonly logstd?: Figures;
  readonly logscale: boolean;
}

const moments = {
  mean: v.optional(figures()),
  std: v.optional(figures(positive())),
  logmean: v.optional(figures()),
  logstd: v.optional(figures(positive())),
  logscale: described(
    "First maps x to sign(x) · ln(1 + |x|), and takes `logmean` and `logstd`.",
    v.optional(v.boolean(), false),
  ),
};

function withMoments<Input, Fields extends Moments>(schema: v.GenericSchema<Input, Fields>) {
  return v.pipe(
    schema,
    paired<Fields>("mean", "std"),
    paired<Fields>("logmean", "logstd"),
    v.check(
      ({ logscale, mean, logmean }) => (logscale ? logmean : mean) !== undefined,
      ({ input }) => input.logscale ? "logscale needs logmean and logstd" : "set mean and std",
    ),
  );
}

function fromMoments({ mean, std, logmean, logstd, logscale }: Moments): Normalizer {
  return logscale ? standardizer(logmean!, logstd!, true) : standardizer(mean!, std!, false);
}

const bounds = described(
  "Maps a box to [0, scale]. Positions outside it are extrapolated.",
  v.pipe(
    v.strictObject({
      items: names,
      raw_pos_min: figures(),
      raw_pos_max: figures(),
      scale: v.optional(positive(), 1000),
    }),
    paired("raw_pos_min", "raw_pos_max"),
    orderedBounds(),
  ),
);

function normalized(entries: Sample, items: readonly string[], normalizer: Normalizer): Record<string, NdArray> {
  const use = { training: false };
  return Object.fromEntries(
    items.map((name) => [name, normalizer.normalize(toFloats(entryOf(entries, name), name), use)]),
  );
}

function undo(items: readonly string[], normalizer: Normalizer): Undo {
  return (key, values) => [key, items.includes(key) ? normalizer.denormalize(values) : values];
}

function forSamples(items: readonly string[], normalizer: Normalizer): SampleProcessor {
  return declareAccess(
    { reads: items, denormalize: undo(items, normalizer) },
    (sample: Sample) => ({ ...sample, ...normalized(sample, items, normalizer) }),
  );
}

function forBatches(items: readonly string[], normalizer: Normalizer): BatchProcessor {
  return {
    process: (batch) => ({ ...batch, ...normalized(batch, items, normalizer) }),
    denormalize: undo(items, normalizer),
  };
}

/** The entry of `pipeline.MomentNormalization`. */
export const momentNormalization: Entry<"processors"> = define(
  described(
    "(x - mean) / std on one entry of a sample.",
    withMoments(v.strictObject({ item: v.string(), ...moments })),
  ),
  (options) => forSamples([options.item], fromMoments(options)),
);

/** The entry of `pipeline.BatchMomentNormalization`. */
export const batchMomentNormalization: Entry<"batchProcessors"> = define(
  described("(x - mean) / std on entries of a batch.", withMoments(v.strictObject({ items: names, ...moments }))),
  (options) => forBatches(options.items, fromMoments(options)),
);

/** The entry of `pipeline.PositionNormalization`. */
export const positionNormalization: Entry<"processors"> = define(
  bounds,
  ({ items, raw_pos_min, raw_pos_max, scale }) => forSamples(items, rescaler(raw_pos_min, raw_pos_max, scale)),
);

/** The entry of `pipeline.BatchPositionNormalization`. */
export const batchPositionNormalization: Entry<"batchProcessors"> = define(
  bounds,
  ({ items, raw_pos_min, raw_pos_max, scale }) => forBatches(items, rescaler(raw_pos_min, raw_pos_max, scale)),
);
