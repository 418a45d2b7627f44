// Schedules that hold a value for a while.
import * as v from "valibot";
import { between, ConfigError, described, type Entry } from "../../core/mod.ts";
import { defineSchedule } from "./define_schedule.ts";

/** A share of the run that is neither its start nor its end. */
export const fraction: v.GenericSchema<number> = described(
  "A fraction of the run.",
  v.pipe(v.number(), v.gtValue(0), v.ltValue(1)),
);

/** Whole intervals in `progress`. Rounding first keeps 0.3 / 0.1 from counting as 2. */
export function stepsTaken(progress: number, interval: number): number {
  return Math.floor(Number((progress / interval).toFixed(10)));
}

const geometric = { start_value: v.optional(between(0), 1), factor: between(0) };

/** The stepwise schedules by name. */
export const steps: Record<string, Entry<"schedules">> = {
  Constant: defineSchedule("One value.", { value: between(0) }, ({ value }) => () => value),
  Custom: defineSchedule("A value for each update.", { values: v.array(between(0)) }, ({ values }, { updates }) => {
    if (values.length < updates) {
      throw new ConfigError(`has ${values.length} values for ${updates} updates`, ["values"]);
    }
    return (t) => values[t];
  }),
  StepInterval: defineSchedule(
    "Multiplies by `factor` at even intervals.",
    { ...geometric, update_interval: fraction },
    ({ start_value, factor, update_interval }, { total }) => (t) =>
      start_value * factor ** stepsTaken(t / total, update_interval),
  ),
  StepFixed: defineSchedule(
    "Multiplies by `factor` at each of `steps`.",
    { ...geometric, steps: v.array(fraction) },
    ({ start_value, factor, steps }, { total }) => (t) =>
      start_value * factor ** steps.filter((mark) => mark <= t / total).length,
  ),
};
