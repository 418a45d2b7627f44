// Fields that several transforms have.
import * as v from "valibot";
import { described, EddyError, integer, positive } from "../../core/mod.ts";

/** The side of a square, or `[height, width]`. */
export type Size = number | number[];

/** A field that holds a `Size`. */
export function sizeField(description = "The side of a square, or [height, width]."): v.GenericSchema<Size> {
  return described(description, v.union([integer(), v.pipe(v.array(integer()), v.length(2))]));
}

/** The two sides of a `Size`. */
export function sidesOf(size: Size): [height: number, width: number] {
  return typeof size === "number" ? [size, size] : [size[0], size[1]];
}

/** A field that holds `[least, most]`, both above 0. */
export function rangeField(): v.GenericSchema<number[]> {
  return v.pipe(
    v.array(positive()),
    v.length(2),
    v.check(([least, most]) => !(least > most), "must be [least, most], in that order"),
  );
}

/** The field that chooses a filter. */
export const interpolationField = v.optional(v.picklist(["bilinear", "bicubic"]), "bilinear");

/** A field that holds one value for all channels, or one for each. */
export function colourField(each: v.GenericSchema<number>): v.GenericSchema<number | number[]> {
  return v.union([each, v.pipe(v.array(each), v.nonEmpty("must not be empty"))]);
}

/** The value of a `colourField` for each channel. */
export function perChannel(colour: number | readonly number[], channels: number): number[] {
  const values = [colour].flat();
  if (values.every((value) => value === values[0])) return new Array<number>(channels).fill(values[0]);
  if (values.length === channels) return values;
  throw new EddyError(`the fill colour has ${values.length} channels, but the image has ${channels}`);
}
