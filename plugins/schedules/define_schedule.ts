import * as v from "valibot";
import { between, define, described, type Entry, integer, oneOf, type Schedule } from "../../core/mod.ts";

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

/** The validated values of some fields. */
export type Options<Fields extends v.ObjectEntries> = v.InferOutput<v.StrictObjectSchema<Fields, undefined>>;

/** An entry with the fields that all schedules have beside its own. `rule` checks its own against each other. */
export function defineSchedule<Fields extends v.ObjectEntries>(
  description: string,
  fields: Fields,
  create: (options: Options<Fields>, span: Span) => Schedule,
  rule: v.GenericValidation<NoInfer<Options<Fields>>> = v.check(() => true),
): Entry<"schedules"> {
  const schema = v.pipe(
    v.strictObject({ ...fields, ...common }) as unknown as v.GenericSchema<unknown, Options<Fields>>,
    rule,
    oneOf("at most one", ...["overhang_steps", "overhang_percent"] as never[]),
  );
  return define(described(description, schema), (options, { totalUpdates: updates, updatesPerEpoch, base }) => {
    const { interval, overhang_steps, overhang_percent = 0 } = options as Options<typeof common>;
    const total = updates + (overhang_steps ?? Math.floor(updates * overhang_percent));
    const schedule = create(options, { updates, total, base });
    return interval === "update" ? schedule : (update) => schedule(update - update % updatesPerEpoch);
  });
}
