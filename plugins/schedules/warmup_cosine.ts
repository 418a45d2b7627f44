import * as v from "valibot";
import { between, described, type Entry, integer, oneOf } from "../../core/mod.ts";
import { defineSchedule } from "./define_schedule.ts";

/** `schedules.LinearWarmupCosineDecay` */
export const warmupCosine: Entry<"schedules"> = defineSchedule("A linear rise, then half a cosine wave down.", {
  warmup_steps: v.optional(integer(0)),
  warmup_percent: described("The warm-up as a fraction of the run.", v.optional(between(0, 1))),
  start_value: v.optional(between(0), 0),
  max_value: described("By default the value that the schedule replaces, such as `lr`.", v.optional(between(0))),
  end_value: v.optional(between(0), 1e-6),
}, ({ warmup_steps, warmup_percent, start_value: start, max_value, end_value: end }, { total, base }) => {
  const peak = max_value ?? base ?? 1;
  const warmup = warmup_steps ?? Math.floor(warmup_percent! * (total - 1));
  const allWarmup = warmup_percent === 1;
  const rise = allWarmup ? total : warmup;
  return (t) => {
    // From 0 the rise begins one step in, so that the first update is not wasted.
    if (t < warmup) return start === 0 ? peak * (t + 1) / (rise + 1) : start + (peak - start) * t / rise;
    if (allWarmup) return peak;
    return end + (peak - end) * (1 + Math.cos(Math.PI * (t - warmup) / Math.max(1, total - warmup - 1))) / 2;
  };
}, oneOf("exactly one", "warmup_steps", "warmup_percent"));
