// Schedules that go from one value to another along a curve.
import * as v from "valibot";
import { between, ConfigError, described, type Entry, positive, type Schedule } from "../../core/mod.ts";
import { defineSchedule, type Span } from "./define_schedule.ts";
import { fraction, stepsTaken } from "./steps.ts";

/** The share of the way that is done at step `t` of `total`. */
type Curve = (t: number, total: number) => number;

interface Ends {
  readonly exclude_first: boolean;
  readonly exclude_last: boolean;
}

const ends = {
  exclude_first: described("Starts one step after the first value.", v.optional(v.boolean(), false)),
  exclude_last: described("Ends one step before the last value.", v.optional(v.boolean(), false)),
};
const rising = { start_value: v.optional(between(0), 0), max_value: between(0), ...ends };
const falling = { max_value: between(0), end_value: v.optional(between(0), 0), ...ends };
const power = v.optional(positive(), 1);

function ramp(
  from: number,
  to: number,
  { exclude_first, exclude_last }: Ends,
  { total }: Span,
  curve: Curve,
): Schedule {
  const [first, last] = [Number(exclude_first), Number(exclude_last)];
  return (t) => from + curve(t + first, total + first + last) * (to - from);
}

function rise(options: Ends & { start_value: number; max_value: number }, span: Span, curve: Curve): Schedule {
  const { start_value, max_value } = options;
  if (start_value > max_value) {
    throw new ConfigError(`is above max_value (${max_value}), but the schedule increases`, ["start_value"]);
  }
  return ramp(start_value, max_value, options, span, curve);
}

function fall(options: Ends & { max_value: number; end_value: number }, span: Span, curve: Curve): Schedule {
  const { max_value, end_value } = options;
  if (end_value > max_value) {
    throw new ConfigError(`is above max_value (${max_value}), but the schedule decreases`, ["end_value"]);
  }
  return ramp(max_value, end_value, options, span, curve);
}

const linear: Curve = (t, total) => t / Math.max(1, total - 1);
const cosine: Curve = (t, total) => (1 - Math.cos(Math.PI * linear(t, total))) / 2;
const polynomial = (exponent: number): Curve => (t, total) => 1 - (1 - linear(t, total)) ** exponent;

/** The ramps by name. */
export const ramps: Record<string, Entry<"schedules">> = {
  LinearIncreasing: defineSchedule("A straight line up.", rising, (options, span) => rise(options, span, linear)),
  LinearDecreasing: defineSchedule("A straight line down.", falling, (options, span) => fall(options, span, linear)),
  CosineIncreasing: defineSchedule("Half a cosine wave up.", rising, (options, span) => rise(options, span, cosine)),
  CosineDecreasing: defineSchedule("Half a cosine wave down.", falling, (options, span) => fall(options, span, cosine)),
  PolynomialIncreasing: defineSchedule(
    "Up by 1 - (1 - progress)^power.",
    { ...rising, power },
    (options, span) => rise(options, span, polynomial(options.power)),
  ),
  PolynomialDecreasing: defineSchedule(
    "Down by 1 - (1 - progress)^power.",
    { ...falling, power },
    (options, span) => fall(options, span, polynomial(options.power)),
  ),
  StepDecreasing: defineSchedule(
    "Down in steps, each of which multiplies the distance to `end_value` by `factor`.",
    { ...falling, factor: between(0, 1), decreases_interval: fraction },
    (options, span) =>
      fall(options, span, (t, total) => 1 - options.factor ** stepsTaken(t / total, options.decreases_interval)),
  ),
};
