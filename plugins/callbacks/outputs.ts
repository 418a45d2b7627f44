import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import * as v from "valibot";
import { define, described, type Entry, type Metrics, oneOf, pick, replaceFile } from "../../core/mod.ts";
import { positionName, safeName } from "../checkpoints/mod.ts";
import { labelOf } from "./shared.ts";

const schema = v.pipe(
  v.strictObject({
    keys: described("Outputs by name.", v.optional(v.array(v.string()))),
    patterns: described("Outputs whose name holds one of these.", v.optional(v.array(v.string()))),
    reduce: v.optional(v.picklist(["mean", "last"]), "mean"),
    verbose: described("Also shows them in the log.", v.optional(v.boolean(), false)),
    log_output: v.optional(v.boolean(), true),
    save_output: described("Writes each update's value to `update_outputs/`, as JSON.", v.optional(v.boolean(), false)),
  }),
  oneOf("at least one", "keys", "patterns"),
);

/** `callbacks.TrackAdditionalOutputs` */
export const trackAdditionalOutputs: Entry<"callbacks"> = define(
  described("Logs scalar outputs of the model's training passes as `NAME/INTERVAL`.", schema),
  ({ keys = [], patterns = [], reduce, verbose, log_output, save_output }, { training, interval }) => {
    let series: Record<string, number[]> = {};
    let latest: Metrics | undefined;
    return {
      state: {
        key: [labelOf(interval), ...keys, ...patterns].join(" "),
        save: () => series,
        load(saved: typeof series) {
          // JSON has turned NaN into null.
          series = Object.fromEntries(Object.entries(saved).map(([name, all]) => [name, all.map((one) => one ?? NaN)]));
        },
      },
      observe({ outputs, skipped }) {
        latest = outputs;
        for (const name of skipped ? [] : Object.keys(outputs)) {
          if (keys.includes(name) || patterns.some((pattern) => name.includes(pattern))) {
            (series[name] ??= []).push(outputs[name]);
          }
        }
      },
      async fire() {
        for (const key of keys) if (latest) pick(latest, key, "the model's scalar outputs");
        for (const [name, values] of Object.entries(series)) {
          const value = reduce === "last" ? values.at(-1)! : values.reduce((sum, next) => sum + next) / values.length;
          if (log_output) training.metrics.log(`${name}/${labelOf(interval)}`, value, { quiet: !verbose });
          if (!save_output) continue;
          const folder = join(training.run.folder, "update_outputs");
          await mkdir(folder, { recursive: true });
          await replaceFile(
            join(folder, `${safeName(name)}_${positionName(training.position)}.json`),
            JSON.stringify(values),
          );
        }
        series = {};
      },
    };
  },
);
