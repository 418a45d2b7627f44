/**
 * Where the time and the memory of an update go.
 * @module
 */
import { join } from "node:path";
import * as v from "valibot";
import {
  ConfigError,
  define,
  definePlugin,
  described,
  type Entry,
  integer,
  type Plugin,
  type Profile,
  replaceFile,
} from "../../core/mod.ts";
import { formatTables, formatTrace } from "./report.ts";

const schema = v.strictObject({
  warmup: described("Updates to let pass first, which compile and allocate.", v.optional(integer(0), 1)),
  updates: described("Updates to measure. The run then goes on at full speed.", v.optional(integer(), 2)),
});

const profile: Entry<"callbacks"> = define(
  described(
    "Logs time and memory by op and by module, and writes `trace.json` for Perfetto. `train --profile` adds it.",
    schema,
  ),
  ({ warmup, updates }, { training, log }) => {
    const { backend, folder } = training.run;
    if (!backend.profile) throw new ConfigError(`${backend.description} cannot be profiled`);
    let profile: Profile | undefined;
    /** The runs of programs before each update, and after the last. */
    const marks = [0];

    async function report(): Promise<void> {
      const runs = await profile?.finish();
      profile = undefined;
      if (!runs || marks.length < 2) return;
      // A run too short for the warm-up is measured all the same.
      const skipped = Math.min(warmup, marks.length - 2);
      const measured = runs.slice(marks[skipped], marks.at(-1));
      await replaceFile(join(folder, "trace.json"), formatTrace(measured));
      log.info(
        `${formatTables(measured.flat(), marks.length - 1 - skipped)}\nOpen ${
          join(folder, "trace.json")
        } in Perfetto for the timeline.`,
      );
    }

    return {
      start: () => void (profile = backend.profile!()),
      async afterUpdate() {
        if (profile && marks.push(profile.runs) > warmup + updates) await report();
      },
      close: report,
    };
  },
);

/** The kinds `profiler.…`. */
const plugin: Plugin = definePlugin({ name: "profiler", callbacks: { Profile: profile } });

export default plugin;
