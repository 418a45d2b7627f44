// Mixing each sample with a partner from the whole dataset.
import * as v from "valibot";
import { type Dataset, define, described, EddyError, type Entry, formatShape, isNdArray } from "../../../core/mod.ts";
import { messageOf, Random, type Reading, sameShape } from "../../../core/mod.ts";
import { derive, oncePerReading, property as getterOf, toFloats } from "../../datasets/mod.ts";
import { createTransform, seedField } from "../../transforms/mod.ts";
import { CLASS_FIELDS, classCount, type WrapperContext } from "../labels.ts";
import { toVector } from "../soft_labels.ts";
import { beneath } from "../streams.ts";
import { drawMix, mixLabels, mixValues, ownShare, type Recipe } from "./blend.ts";
import { CUTMIX, either, MIX, type MixOptions, MIXUP, only } from "./fields.ts";

const FIELDS = { num_classes: CLASS_FIELDS.num_classes, seed: seedField };

async function mixSamples(
  recipe: Recipe,
  options: MixOptions & { readonly num_classes?: number; readonly seed?: number },
  context: WrapperContext,
): Promise<Dataset> {
  const { input, property, seed } = options;
  const count = await classCount(context, options), decode = await createTransform([]);
  const inner = beneath(context.dataset);
  const getInput = getterOf(inner, input, "input"), getLabel = getterOf(inner, property);

  const labelOf = async (index: number, reading: Reading) => toVector(await getLabel(index, reading), count, property);
  // Cutmix's label depends on the image's size, so both getters may ask.
  const inputOf = oncePerReading(async (index, reading) => {
    const value = await decode(await getInput(index, reading), reading);
    if (Array.isArray(value) && isNdArray(value[0])) throw new EddyError("mix before wrappers.MultiView, not after");
    return toFloats(value, input);
  });
  const planOf = oncePerReading((index, reading) => {
    const random = seed === undefined ? reading.random.fork("mix") : Random.of(seed, "mix", index);
    const draw = drawMix(recipe, random);
    if (!draw) return undefined;
    const partner = random.integer(inner.length), own = { ctx: {}, random: reading.random.fork("partner") };
    const name = () => `its partner ${inner.describe?.(partner) ?? `sample ${partner}`}`;
    const read = <Value>(get: (index: number, reading: Reading) => Promise<Value>) =>
      get(partner, own).catch((cause) => Promise.reject(new EddyError(`${name()}: ${messageOf(cause)}`, { cause })));
    return { draw, name, read };
  });

  return derive(inner, {
    getters: {
      ...inner.getters,
      async [input](index, reading) {
        const plan = planOf(index, reading), own = await inputOf(index, reading);
        if (!plan) return own;
        const other = await plan.read(inputOf), data = own.data.slice();
        if (!sameShape(own.shape, other.shape)) {
          throw new EddyError(
            `cannot mix ${formatShape(own.shape)} with the ${formatShape(other.shape)} of ${plan.name()}. ` +
              "Bring the samples to one size first.",
          );
        }
        mixValues(data, other.data, own.shape, plan.draw);
        return { data, shape: own.shape };
      },
      async [property](index, reading) {
        const plan = planOf(index, reading), own = await labelOf(index, reading);
        if (!plan) return own;
        const shape = plan.draw.centre ? (await inputOf(index, reading)).shape : [], data = own.data.slice();
        mixLabels(data, (await plan.read(labelOf)).data, ownShare(plan.draw, shape));
        return { data, shape: own.shape };
      },
    },
  });
}

/** The entry of `wrappers.Mixup`. */
export const mixup: Entry<"wrappers"> = define(
  described(
    "Blends each sample with a random other one. Labels become vectors.",
    v.strictObject({ ...MIXUP, ...FIELDS }),
  ),
  (options, context) => mixSamples(only("mixup", options), options, context),
);

/** The entry of `wrappers.Cutmix`. */
export const cutmix: Entry<"wrappers"> = define(
  described(
    "Pastes a box of a random other sample into each. Labels become vectors, weighted by area.",
    v.strictObject({ ...CUTMIX, ...FIELDS }),
  ),
  (options, context) => mixSamples(only("cutmix", options), options, context),
);

/** The entry of `wrappers.Mix`. */
export const mix: Entry<"wrappers"> = define(
  described("Mixup or cutmix, drawn for each sample.", v.strictObject({ ...MIX, ...FIELDS })),
  (options, context) => mixSamples(either(options), options, context),
);
