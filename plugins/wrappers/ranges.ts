// A range of samples, by index or by share.
import * as v from "valibot";
import { between, described, integer } from "../../core/mod.ts";

/** The validated `RANGE_FIELDS`. */
export interface Range {
  readonly start_index?: number;
  readonly end_index?: number;
  readonly start_percent?: number;
  readonly end_percent?: number;
}

/** The two forms of a range. */
export const RANGE_FIELDS = {
  start_index: v.optional(integer(0)),
  end_index: described("The first that is left out.", v.optional(integer(0))),
  start_percent: described("A share in 0..1; the index is rounded down.", v.optional(between(0, 1))),
  end_percent: described("A share in 0..1; the index is rounded down.", v.optional(between(0, 1))),
};

const FORMS = ["start_index and end_index", "start_percent and end_percent"];

/** For `v.pipe` after an object: it has exactly one form of range, or else the field `other`. */
export function oneForm<Fields extends Range>(other?: keyof Fields & string): v.GenericValidation<Fields> {
  const count = (fields: Fields) =>
    [fields.start_index ?? fields.end_index, fields.start_percent ?? fields.end_percent, other && fields[other]]
      .filter((value) => value !== undefined).length;
  const forms = other ? [other, ...FORMS] : FORMS;
  return v.check((fields: Fields) => count(fields) === 1, `use exactly one of these forms: ${forms.join("; ")}`);
}

/** For `v.pipe` after an object: its range does not run backwards. */
export function forwards<Fields extends Range>(): v.GenericValidation<Fields> {
  return v.check(
    ({ start_index = 0, end_index = Infinity, start_percent = 0, end_percent = 1 }: Fields) =>
      start_index <= end_index && start_percent <= end_percent,
    "the start lies after the end",
  );
}

/** The range within `length` samples. The end is capped at the length, and the start is not. */
export function boundsOf(range: Range, length: number): [start: number, end: number] {
  const { start_index, end_index, start_percent = 0, end_percent = 1 } = range;
  return [
    start_index ?? Math.floor(start_percent * length),
    Math.min(length, end_index ?? Math.floor(end_percent * length)),
  ];
}
