import type { Dataset, Getter } from "../../core/mod.ts";
import { derive } from "../datasets/mod.ts";

/**
 * `dataset` with its draws moved to the stream that `nameOf` gives for a sample. All getters move alike, so those that
 * share a draw still do.
 */
export function onStream(dataset: Dataset, nameOf: (index: number) => number | string): Dataset {
  const moved = (get: Getter): Getter => (index, { ctx, random }) =>
    get(index, { ctx, random: random.fork(nameOf(index)) });
  const getters = Object.entries(dataset.getters).map(([name, get]) => [name, moved(get)]);
  return derive(dataset, { getters: Object.fromEntries(getters) });
}

/** What a wrapper that draws wraps, so that it shares no draws with a wrapper of its kind further in. */
export function beneath(dataset: Dataset): Dataset {
  return onStream(dataset, () => "inner");
}
