// Mixing the samples of a batch with each other, which loads no sample twice.
import * as v from "valibot";
import { type BatchProcessor, define, described, EddyError, type Entry, integer } from "../../../core/mod.ts";
import type { NdArray, Random } from "../../../core/mod.ts";
import { toFloats } from "../../datasets/mod.ts";
import { itemOf, rowCount } from "../../pipeline/mod.ts";
import { toVector } from "../soft_labels.ts";
import { drawMix, mixLabels, mixValues, ownShare, type Recipe } from "./blend.ts";
import { CUTMIX, either, MIX, type MixOptions, MIXUP, only } from "./fields.ts";

const FIELDS = {
  num_classes: described("Required unless the labels are vectors already.", v.optional(integer())),
  shuffle_mode: described(
    "A sample's partner: its mirror in the batch, the one before it, or a random one.",
    v.optional(v.picklist(["flip", "roll", "random"]), "flip"),
  ),
  lamb_mode: described(
    "Whether a mix is drawn for the batch or for each sample.",
    v.optional(v.picklist(["batch", "sample"]), "batch"),
  ),
};

type Options = MixOptions & v.InferOutput<v.StrictObjectSchema<typeof FIELDS, undefined>>;

function partnersOf(size: number, mode: Options["shuffle_mode"], random: Random): ArrayLike<number> {
  if (mode === "random") return random.permutation(size);
  return Array.from({ length: size }, (_, at) => mode === "flip" ? size - 1 - at : (at + size - 1) % size);
}

function row({ data, shape }: NdArray<Float32Array>, at: number): Float32Array {
  const length = data.length / shape[0];
  return data.subarray(at * length, (at + 1) * length);
}

function vectorsOf(labels: NdArray<Float32Array>, stated: number | undefined, name: string): NdArray<Float32Array> {
  const [size] = labels.shape, count = stated ?? (labels.shape[1] > 1 ? labels.shape[1] : undefined);
  if (!count) throw new EddyError(`to mix a batch, set num_classes, or make vectors of ${name} with wrappers.OneHot`);
  const data = new Float32Array(size * count);
  for (let at = 0; at < size; at++) data.set(toVector(row(labels, at), count, name).data, at * count);
  return { data, shape: [size, count] };
}

function mixBatches(
  recipe: Recipe,
  { input, property, num_classes, shuffle_mode, lamb_mode }: Options,
): BatchProcessor {
  return {
    process(batch, random) {
      const size = rowCount(batch, [input, property]);
      const inputs = toFloats(itemOf(batch, input), input), shape = inputs.shape.slice(1);
      const labels = vectorsOf(toFloats(itemOf(batch, property), property), num_classes, property);
      const [mixed, mixedLabels] = [inputs, labels].map(({ data, shape }) => ({ data: data.slice(), shape }));
      const partners = partnersOf(size, shuffle_mode, random.fork("partners"));
      for (let at = 0; at < size; at++) {
        const draw = drawMix(recipe, random.fork(lamb_mode === "batch" ? 0 : at));
        if (!draw) continue;
        mixValues(row(mixed, at), row(inputs, partners[at]), shape, draw);
        mixLabels(row(mixedLabels, at), row(labels, partners[at]), ownShare(draw, shape));
      }
      return { ...batch, [input]: mixed, [property]: mixedLabels };
    },
  };
}

/** The entry of `wrappers.BatchMixup`. */
export const batchMixup: Entry<"batchProcessors"> = define(
  described("Mixup within a batch.", v.strictObject({ ...MIXUP, ...FIELDS })),
  (options) => mixBatches(only("mixup", options), options),
);

/** The entry of `wrappers.BatchCutmix`. */
export const batchCutmix: Entry<"batchProcessors"> = define(
  described("Cutmix within a batch.", v.strictObject({ ...CUTMIX, ...FIELDS })),
  (options) => mixBatches(only("cutmix", options), options),
);

/** The entry of `wrappers.BatchMix`. */
export const batchMix: Entry<"batchProcessors"> = define(
  described("Mixup or cutmix within a batch.", v.strictObject({ ...MIX, ...FIELDS })),
  (options) => mixBatches(either(options), options),
);
