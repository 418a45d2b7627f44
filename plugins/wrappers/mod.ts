/**
 * Wrappers make a dataset from a dataset: they choose samples, change labels, run transforms and mix samples.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { classFilter, classwiseSubset, fewshot, intraClassShuffle, oversampling, sortByClass } from "./classes.ts";
import { overwriteClasses, pseudoLabel } from "./given_labels.ts";
import { batchCutmix, batchMix, batchMixup } from "./mixing/batches.ts";
import { cutmix, mix, mixup } from "./mixing/samples.ts";
import { percentFilter, repeat, shuffle, subset } from "./positions.ts";
import { allgatherClass, classGroups, randomSuperclass, semi, swapLabel } from "./relabeling.ts";
import { labelSmoothing, oneHot } from "./soft_labels.ts";
import { multiView, transform } from "./transform.ts";

/** The kinds `wrappers.…`. */
const plugin: Plugin = definePlugin({
  name: "wrappers",
  wrappers: {
    AllgatherClass: allgatherClass,
    ClassFilter: classFilter,
    ClassGroups: classGroups,
    ClasswiseSubset: classwiseSubset,
    Cutmix: cutmix,
    Fewshot: fewshot,
    IntraClassShuffle: intraClassShuffle,
    LabelSmoothing: labelSmoothing,
    Mix: mix,
    Mixup: mixup,
    MultiView: multiView,
    OneHot: oneHot,
    Oversampling: oversampling,
    OverwriteClasses: overwriteClasses,
    PercentFilter: percentFilter,
    PseudoLabel: pseudoLabel,
    RandomSuperclass: randomSuperclass,
    Repeat: repeat,
    Semi: semi,
    Shuffle: shuffle,
    SortByClass: sortByClass,
    Subset: subset,
    SwapLabel: swapLabel,
    Transform: transform,
  },
  batchProcessors: { BatchCutmix: batchCutmix, BatchMix: batchMix, BatchMixup: batchMixup },
});

export default plugin;
