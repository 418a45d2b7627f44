/**
 * Transforms of images: crops, flips, RandAugment and patches. `wrappers.Transform` applies them to a dataset.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { randomAffine } from "./affine.ts";
import { compose } from "./compose.ts";
import { centerCrop, randomCrop, randomFlip, randomResizedCrop, resize } from "./crops.ts";
import { patchify, patchwise, patchwiseRandomRotation, patchwiseShuffle, unpatchify } from "./patches.ts";
import { pipeline } from "./pipeline.ts";
import { randAugment } from "./rand_augment.ts";
import { decode, normalize } from "./values.ts";

export { createTransform, type OneOrList, readingFor, seedField, transformField } from "./compose.ts";

/** The kinds `transforms.…`. */
const plugin: Plugin = definePlugin({
  name: "transforms",
  pipelines: { Pipeline: pipeline },
  transforms: {
    CenterCrop: centerCrop,
    Compose: compose,
    Decode: decode,
    Normalize: normalize,
    Patchify: patchify,
    Patchwise: patchwise,
    PatchwiseRandomRotation: patchwiseRandomRotation,
    PatchwiseShuffle: patchwiseShuffle,
    RandAugment: randAugment,
    RandomAffine: randomAffine,
    RandomCrop: randomCrop,
    RandomHorizontalFlip: randomFlip("horizontal"),
    RandomResizedCrop: randomResizedCrop,
    RandomVerticalFlip: randomFlip("vertical"),
    Resize: resize,
    Unpatchify: unpatchify,
  },
});

export default plugin;
