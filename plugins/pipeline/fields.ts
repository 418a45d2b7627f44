// Config fields that several stages have.
import * as v from "valibot";
import { described } from "../../core/mod.ts";

/** The names of one or more entries of a sample. */
export const names: v.GenericSchema<string[]> = v.pipe(v.array(v.string()), v.nonEmpty("must not be empty"));

/** The names of any number of entries, none by default. */
export const moreNames: v.GenericSchema<string[] | undefined, string[]> = v.optional(v.array(v.string()), []);

/** The seed of a stage's own. */
export const seed: v.GenericSchema<number | undefined> = described(
  "Gives a sample the same draw in every epoch.",
  v.optional(v.pipe(v.number(), v.safeInteger())),
);
