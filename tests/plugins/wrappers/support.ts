import { configurer, ndarray } from "../../../core/mod.ts";
import { fromArrays, withMode } from "../../../plugins/datasets/mod.ts";
import builtins from "../../../plugins/mod.ts";
import { memoryLog } from "../../support/build.ts";

const parts = await configurer(builtins, memoryLog());

/** `dataset` inside wrappers, whose kinds lack their `wrappers.`. */
export async function wrap(dataset, ...wrappers) {
  for (const { kind, ...fields } of wrappers) {
    dataset = await (await parts.configure("wrappers", { kind: `wrappers.${kind}`, ...fields })).create({ dataset });
  }
  return dataset;
}

/** Samples whose `x` is their index. */
export function labeled(classes, metadata) {
  return fromArrays({ x: [...classes.keys()], class: classes }, metadata);
}

/** Images `[2, 6, 8]`. Sample i is of class i, and all its pixels are i. */
export function flatImages(count) {
  const image = (_, index) => ndarray(new Float32Array(96).fill(index), [2, 6, 8]);
  return fromArrays({ x: Array.from({ length: count }, image), class: [...Array(count).keys()] });
}

/** What a mode reads from all samples. */
export const readAll = (dataset, mode, options) => withMode(dataset, mode, options).slice();

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
