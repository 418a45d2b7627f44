import * as v from "valibot";
import { define, described, type Entry, integer, oneOf } from "../../core/mod.ts";
import { judge, type Standing } from "./shared.ts";

/** `callbacks.MetricEarlyStopper` */
export const metricEarlyStopper: Entry<"callbacks"> = define(
  described(
    "Ends the run when a metric has stopped improving.",
    v.strictObject({ metric_key: v.string(), tolerance: described("Checks in a row without improvement.", integer()) }),
  ),
  ({ metric_key, tolerance }, { training }) => {
    const standing: Standing = { best: null, misses: 0 };
    function check(): void {
      if (standing.misses >= tolerance) {
        training.stop(`Stopped after ${standing.misses} checks without a better ${metric_key}`);
      }
    }
    return {
      state: { key: metric_key, save: () => standing, load: (saved) => Object.assign(standing, saved) },
      start: check,
      fire() {
        judge(training, metric_key, standing);
        check();
      },
    };
  },
);

const limit = v.optional(integer());

/** `callbacks.FixedEarlyStopper` */
export const fixedEarlyStopper: Entry<"callbacks"> = define(
  described(
    "Ends the run at a fixed point, while schedules keep their full length.",
    v.pipe(
      v.strictObject({ stop_at_epoch: limit, stop_at_update: limit, stop_at_sample: limit }),
      oneOf("exactly one", "stop_at_epoch", "stop_at_update", "stop_at_sample"),
    ),
  ),
  ({ stop_at_epoch = Infinity, stop_at_update = Infinity, stop_at_sample = Infinity }, { training }) => {
    function check(): void {
      const { epoch, update, sample } = training.position;
      if (epoch >= stop_at_epoch || update >= stop_at_update || sample >= stop_at_sample) {
        training.stop("Stopped as planned");
      }
    }
    return { start: check, afterUpdate: check };
  },
);
