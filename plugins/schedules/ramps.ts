// Schedules that go from one value to another along a curve.
import * as v from "valibot";
import { between, described, type Entry, positive } from "../../core/mod.ts";
import { defineSchedule, type Options } from "./define_schedule.ts";
import { fraction, stepsTaken } from "./steps.ts";

/** The share of the way that is done at step `t` of `total`. */
type Curve<Fields extends v.ObjectEntries> = (t: number, total: number, options: Options<Fields>) => number;

const ends = {
  exclude_first: described("Starts one step after the first value.", v.optional(v.boolean(), false)),
  exclude_last: described("Ends one step before the last value.", v.optional(v.boolean(), false)),
};
const power = { power: v.optional(positive(), 1) };

/** A ramp from `start_value` up to `max_value`, or from there down to `end_value`, as `low` says. */
function ramp<Fields extends v.ObjectEntries>(
  low: "start_value" | "end_value",
  description: string,
  own: Fields,
  curve: Curve<NoInfer<Fields>>,
): Entry<"schedules"> {
  type Ramp = Options<typeof ends> & Record<typeof low | "max_value", number>;
  const ordered = v.check(
    (options: Ramp) => options[low] <= options.max_value,
    ({ input }) =>
      `${low} (${input[low]}) is above max_value (${input.max_value}). Swap them, or take the opposite kind.`,
  );
  const fields: v.ObjectEntries = { max_value: between(0), [low]: v.optional(between(0), 0), ...ends, ...own };
  return defineSchedule(description, fields, (options, { total }) => {
    const { exclude_first, exclude_last, max_value, [low]: least } = options as Ramp;
    const [from, to] = low === "start_value" ? [least, max_value] : [max_value, least];
    const [first, last] = [Number(exclude_first), Number(exclude_last)];
    return (t) => from + curve(t + first, total + first + last, options as Options<Fields>) * (to - from);
  }, ordered as never);
}

const linear = (t: number, total: number) => t / Math.max(1, total - 1);
const cosine = (t: number, total: number) => (1 - Math.cos(Math.PI * linear(t, total))) / 2;
const polynomial: Curve<typeof power> = (t, total, { power }) => 1 - (1 - linear(t, total)) ** power;

/** The ramps by name. */
export const ramps: Record<string, Entry<"schedules">> = {
  LinearIncreasing: ramp("start_value", "A straight line up.", {}, linear),
  LinearDecreasing: ramp("end_value", "A straight line down.", {}, linear),
  CosineIncreasing: ramp("start_value", "Half a cosine wave up.", {}, cosine),
  CosineDecreasing: ramp("end_value", "Half a cosine wave down.", {}, cosine),
  PolynomialIncreasing: ramp("start_value", "Up by 1 - (1 - progress)^power.", power, polynomial),
  PolynomialDecreasing: ramp("end_value", "Down by 1 - (1 - progress)^power.", power, polynomial),
  StepDecreasing: ramp(
    "end_value",
    "Down in steps, each of which multiplies the distance to `end_value` by `factor`.",
    { factor: between(0, 1), decreases_interval: fraction },
    (t, total, { factor, decreases_interval }) => 1 - factor ** stepsTaken(t / total, decreases_interval),
  ),
};
