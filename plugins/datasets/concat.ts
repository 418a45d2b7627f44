import * as v from "valibot";
import { ConfigError, type Dataset, define, described, type Entry, type Getter, kindOf } from "../../core/mod.ts";
import { rootOf, withIndex } from "./derive.ts";
import { openPart } from "./open.ts";

/**
 * Datasets end to end, with the properties that all of them have. With `balanced`, the parts take turns and shorter
 * ones start over, until the longest is through.
 */
export function concatenate<Part extends Dataset>(
  parts: readonly Part[],
  { balanced = false }: { readonly balanced?: boolean } = {},
): Dataset & Pick<Part, "getters"> {
  if (parts.length === 0) throw new ConfigError("there are no datasets to join");
  const { length, locate } = (balanced ? inTurns : endToEnd)(parts.map((part) => part.length));
  const all = parts.map((part) => withIndex(part).getters);
  const names = Object.keys(all[0]).filter((name) => all.every((getters) => Object.hasOwn(getters, name)));
  if (names.length === 1) {
    const found = parts.map(({ getters }) => Object.keys(getters).join(", ")).join("; ");
    throw new ConfigError(`the datasets to join have no property in common: ${found}`);
  }
  const joined = (name: string): Getter => (index, reading) => {
    const [part, at] = locate(index);
    return all[part][name](at, reading);
  };
  return {
    length,
    getters: Object.fromEntries(names.map((name) => [name, joined(name)])),
    metadata: parts[0].metadata,
    root: rootOf(parts[0]),
    describe(index) {
      const [part, at] = locate(index);
      return parts[part].describe?.(at) ?? `sample ${at} of part ${part}`;
    },
    close: () => closeAll(parts),
  };
}

interface Layout {
  readonly length: number;
  locate(index: number): [part: number, index: number];
}

function endToEnd(lengths: readonly number[]): Layout {
  let length = 0;
  const ends = lengths.map((own) => length += own);
  return {
    length,
    locate(index) {
      const part = ends.findIndex((end) => index < end);
      return [part, index - ends[part] + lengths[part]];
    },
  };
}

function inTurns(lengths: readonly number[]): Layout {
  if (lengths.includes(0)) throw new ConfigError(`part ${lengths.indexOf(0)} is empty, so it cannot take its turns`);
  const count = lengths.length;
  return {
    length: count * Math.max(...lengths),
    locate: (index) => [index % count, Math.floor(index / count) % lengths[index % count]],
  };
}

async function closeAll(parts: readonly Dataset[]): Promise<void> {
  await Promise.all(parts.map((part) => part.close?.()));
}

/** The entry of `datasets.Concat`. */
export const concatEntry: Entry<"datasets"> = define(
  described(
    "Datasets end to end, with the properties that all of them have.",
    v.strictObject({
      datasets: v.pipe(v.array(kindOf("datasets")), v.nonEmpty("must not be empty")),
      balanced_sampling: described(
        "The parts take turns and shorter ones start over, until the longest is through.",
        v.optional(v.boolean(), false),
      ),
    }),
  ),
  async ({ datasets, balanced_sampling }) => {
    for (const part of datasets) {
      const field = (["pipeline", "sampler"] as const).find((name) => part.options[name]);
      if (field) throw part.error("has no effect on a part. Move it to the joined dataset.", [field]);
    }
    const parts: Dataset[] = [];
    try {
      for (const part of datasets) parts.push(await openPart(part));
      return concatenate(parts, { balanced: balanced_sampling });
    } catch (error) {
      await closeAll(parts);
      throw error;
    }
  },
);
