import * as v from "valibot";
import { between, ConfigError, define, described, type Entry, integer, type Schedule } from "../../core/mod.ts";

const ignored = described("Accepted for Noether's configs; no effect.", v.optional(v.number()));

const common = {
  interval: described(
    "With `epoch`, the value changes only between epochs.",
    v.optional(v.picklist(["update", "epoch"]), "update"),
  ),
  overhang_steps: described("Plans for this many updates more than the run has.", v.optional(integer(0))),
  overhang_percent: described("The same as a fraction of the run.", v.optional(between(0))),
  start_percent: ignored,
  end_percent: ignored,
  start_step: ignored,
  end_step: ignored,
  weight_decay: ignored,
};

/** The run that a schedule is laid over. */
export interface Span {
  /** Updates in the run, and with the overhang. */
  readonly updates: number;
  readonly total: number;
  /** The configured value that the schedule replaces. */
  readonly base?: number;
}

/** An entry with the fields that all schedules have beside its own. */
export function defineSchedule<Fields extends v.ObjectEntries>(
  description: string,
  fields: Fields,
  create: (options: v.InferOutput<v.StrictObjectSchema<Fields, undefined>>, span: Span) => Schedule,
): Entry<"schedules"> {
  const schema: v.GenericSchema = described(description, v.strictObject({ ...fields, ...common }));
  return define(schema, (options, { totalUpdates: updates, updatesPerEpoch, base }) => {
    const { interval, overhang_steps, overhang_percent } = options as v.InferOutput<
      v.StrictObjectSchema<typeof common, undefined>
    >;
    if (overhang_steps !== undefined && overhang_percent !== undefined) {
      throw new ConfigError("set only one of overhang_steps and overhang_percent", ["overhang_percent"]);
    }
    const total = updates + (overhang_steps ?? Math.floor(updates * (overhang_percent ?? 0)));
    const schedule = create(options as Parameters<typeof create>[0], { updates, total, base });
    return interval === "update" ? schedule : (update) => schedule(update - update % updatesPerEpoch);
  });
}
