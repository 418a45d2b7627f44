import { join } from "node:path";
import * as v from "valibot";
import { countParameters, define, described, type Entry, messageOf, replaceFile } from "../../core/mod.ts";
import type { Progress } from "./content.ts";
import { formatHtml } from "./html.ts";
import { readProgress, writeProgress } from "./notes.ts";
import { readRuns } from "./read_runs.ts";

const LEAST_PAUSE_MS = 10_000;
/** Each pause is this many times as long as the last writing took, which bounds its share of a run. */
const PAUSE_FACTOR = 200;

/** `report.Html` */
export const html: Entry<"callbacks"> = define(
  described("Keeps `report.html` up to date. Every training has it without asking.", v.strictObject({})),
  (_, { training, log }) => {
    const { folder, model, backend } = training.run;
    const seconds = { total: 0, updates: 0, data: 0 };
    /** When `seconds.total` was last brought up to date. Unset as long as the folder is not this run's. */
    let counted: number | undefined;
    let due = 0;
    let hasFinished = false;

    function count(): void {
      const now = performance.now();
      seconds.total += (now - counted!) / 1000;
      counted = now;
    }

    async function write(status: Progress["status"]): Promise<void> {
      const began = performance.now();
      const warn = (error: unknown) => log.warn(`The report is not up to date: ${messageOf(error)}`);
      await writeProgress(folder, {
        status,
        time: new Date().toISOString(),
        update: training.position.update,
        lastUpdate: training.end.update,
        parameters: countParameters(model),
        backend: backend.description,
        seconds,
      }).catch(warn);
      await readRuns([folder], log).then(formatHtml).then((page) => replaceFile(join(folder, "report.html"), page))
        .catch(warn);
      due = performance.now() + Math.max(LEAST_PAUSE_MS, PAUSE_FACTOR * (performance.now() - began));
    }

    // It keeps no `state`, since times would make the checkpoints of equal runs differ.
    return {
      async start() {
        const earlier = training.position.update > 0 ? await readProgress(folder).catch(() => undefined) : undefined;
        Object.assign(seconds, earlier?.seconds);
        hasFinished = earlier?.status === "finished" && training.position.update >= training.end.update;
        counted = performance.now();
      },
      observe({ seconds: { update = 0, data_wait = 0 } }) {
        seconds.updates += update;
        seconds.data += data_wait;
        // Reports come late, and the total must cover the same updates as its parts.
        count();
      },
      afterUpdate: () => performance.now() >= due ? write("running") : undefined,
      finish: () => void (hasFinished = true),
      async close() {
        if (counted === undefined) return;
        count();
        await write(hasFinished ? "finished" : "stopped");
      },
    };
  },
);
