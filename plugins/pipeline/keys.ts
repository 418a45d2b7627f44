// Stages that copy and rename entries.
import * as v from "valibot";
import { define, described, EddyError, type Entry, type Sample, type SampleProcessor } from "../../core/mod.ts";
import { names } from "./fields.ts";
import { entryOf } from "./items.ts";
import { declareAccess, type Pairs, traceBack } from "./stages.ts";

const keyMap = v.strictObject({
  key_map: described(
    "For each source, its target.",
    v.pipe(
      v.record(v.string(), v.string()),
      v.check((map) => new Set(Object.values(map)).size === Object.keys(map).length, "names a target twice"),
    ),
  ),
});

function move<Value>(entries: Readonly<Record<string, Value>>, pairs: Pairs, keep: boolean): Record<string, Value> {
  const kept = Object.entries(entries).filter(([name]) => keep || !pairs.some(([source]) => source === name));
  const taken = pairs.find(([, target]) => kept.some(([name]) => name === target));
  if (taken) throw new EddyError(`cannot put "${taken[0]}" under the name "${taken[1]}", which is taken`);
  return Object.fromEntries([...kept, ...pairs.map(([source, target]) => [target, entryOf(entries, source)])]);
}

function mover(pairs: Pairs, keep: boolean): SampleProcessor {
  const [reads, writes] = [pairs.map(([source]) => source), pairs.map(([, target]) => target)];
  return declareAccess({ reads, writes, denormalize: traceBack(pairs) }, (sample: Sample) => move(sample, pairs, keep));
}

/** The entry of `pipeline.DuplicateKeys`. */
export const duplicateKeys: Entry<"processors"> = define(
  described("Gives entries a second name.", keyMap),
  ({ key_map }) => mover(Object.entries(key_map), true),
);

/** The entry of `pipeline.RenameKeys`. */
export const renameKeys: Entry<"processors"> = define(
  described("Renames entries of a sample.", keyMap),
  ({ key_map }) => mover(Object.entries(key_map), false),
);

/** The entry of `pipeline.ReplaceKey`. */
export const replaceKey: Entry<"processors"> = define(
  described(
    "Replaces one entry by copies under other names.",
    v.strictObject({ source_key: v.string(), target_keys: names }),
  ),
  ({ source_key, target_keys }) => mover(target_keys.map((target) => [source_key, target]), false),
);

/** The entry of `pipeline.BatchRenameKeys`. */
export const batchRenameKeys: Entry<"batchProcessors"> = define(
  described("Renames entries of a batch.", keyMap),
  ({ key_map }) => {
    const pairs = Object.entries(key_map);
    return { process: (batch) => move(batch, pairs, false), denormalize: traceBack(pairs) };
  },
);
