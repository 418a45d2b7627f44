// Callbacks that only report on the run.
import process from "node:process";
import * as v from "valibot";
import { define, described, type Entry, type Metrics, variablesBelow } from "../../core/mod.ts";
import { addTo, labelOf, type Means, valuesOf } from "./shared.ts";

const noFields = (description: string) => described(description, v.strictObject({}));
const quiet = { quiet: true };
const snakeCase = (name: string) => name.replace(/(?<=.)[A-Z][a-z]/g, "_$&").toLowerCase();

/** `callbacks.LearningRate` */
export const learningRate: Entry<"callbacks"> = define(
  noFields("Logs scheduled values as `optim/lr/MODEL/GROUP` and `optim/wd/MODEL/GROUP`, also after the first update."),
  (_, { training, interval }) => {
    let latest: Metrics = {};
    function fire(): void {
      for (const [key, value] of Object.entries(latest)) training.metrics.log(`optim/${key}`, value, quiet);
    }
    return {
      state: { key: labelOf(interval), save: () => latest, load: (saved: Metrics) => latest = saved },
      observe: ({ scheduled }) => latest = scheduled,
      fire,
      afterUpdate: () => training.position.update === 1 ? training.catchUp().then(fire) : undefined,
    };
  },
);

/** `callbacks.TrainTime` */
export const trainTime: Entry<"callbacks"> = define(
  noFields("Logs the seconds of an update's phases as `train_time/PHASE/mean/INTERVAL` and `…/max/…`."),
  (_, { training, interval }) => {
    let [means, longest]: [Means, Record<string, number>] = [{}, {}];
    return {
      observe({ seconds }) {
        for (const [phase, time] of Object.entries(seconds)) {
          addTo(means, phase, time);
          longest[phase] = Math.max(longest[phase] ?? 0, time);
        }
      },
      fire() {
        for (const [phase, mean] of Object.entries(valuesOf(means))) {
          training.metrics.log(`train_time/${phase}/mean/${labelOf(interval)}`, mean, quiet);
          training.metrics.log(`train_time/${phase}/max/${labelOf(interval)}`, longest[phase], quiet);
        }
        [means, longest] = [{}, {}];
      },
    };
  },
);

/** `callbacks.PeakMemory` */
export const peakMemory: Entry<"callbacks"> = define(
  noFields("Logs the process's memory as `memory/resident_mib` and `memory/peak_resident_mib`."),
  (_, { training }) => ({
    fire() {
      training.metrics.log("memory/resident_mib", process.memoryUsage().rss / 2 ** 20, quiet);
      training.metrics.log("memory/peak_resident_mib", process.resourceUsage().maxRSS / 2 ** 10, quiet);
    },
  }),
);

/** `callbacks.Counts` */
export const counts: Entry<"callbacks"> = define(
  noFields("Says what is about to be trained, and puts `ds_stats/DATASET/len` and `param_count/…` in the summary."),
  (_, { training }) => ({
    start() {
      const { run: { model, backend, folder, ranks, setup: { log, config } }, datasetLengths, metrics, end } = training;
      const sizeOf = (parts: typeof model.parts) =>
        variablesBelow(model.parameters, parts.map(({ path }) => path)).reduce((sum, { size }) => sum + size, 0);
      const groups = model.parts.length > 1
        ? { total: model.parts, ...Object.fromEntries(model.parts.map((part) => [part.name, [part]])) }
        : { [snakeCase(config.model.kind.split(".").at(-1)!)]: model.parts };
      for (const [name, parts] of Object.entries(groups)) {
        metrics.summarize(`param_count/${name}`, sizeOf(parts));
        metrics.summarize(`param_count/${name}/trainable`, sizeOf(parts.filter(({ frozen }) => !frozen)));
        metrics.summarize(`param_count/${name}/frozen`, sizeOf(parts.filter(({ frozen }) => frozen)));
      }
      for (const [key, length] of Object.entries(datasetLengths)) metrics.summarize(`ds_stats/${key}/len`, length);
      const samples = Object.entries(datasetLengths).map(([key, length]) => `${key} ${length}`).join(", ");
      log.info(
        `Training ${model.name} (${sizeOf(model.parts).toLocaleString("en")} parameters) for ${end.update} updates`,
      );
      const each = ranks.size > 1 ? `, on each of ${ranks.size} ranks` : "";
      log.info(`  samples: ${samples}\n  backend: ${backend.description}${each}\n  folder:  ${folder}`);
    },
  }),
);
