// Pieces for the schemas of entries.
import type { Configured } from "./entry.ts";
import type { RegistryName } from "./registries.ts";
import { v } from "./valibot.ts";

/** In the type of a config, the place of any kind of one registry. */
export interface KindSlot<Name extends RegistryName> {
  /** The registry. It exists only as a type. */
  readonly slotOf: Name;
}

/** A field that holds `{ kind, …fields }` of one registry. The factory gets it validated, to `create` when it likes. */
export function kindOf<Name extends RegistryName>(registry: Name): v.GenericSchema<KindSlot<Name>, Configured<Name>> {
  // Validation finds this mark and puts the `Configured` in place before valibot looks at the value.
  const present = v.custom<KindSlot<Name>>(
    (value) => value !== undefined && value !== null && !Array.isArray(value),
    "expected a map with a kind",
  );
  return v.pipe(present, v.metadata({ kindOf: registry })) as unknown as v.GenericSchema<
    KindSlot<Name>,
    Configured<Name>
  >;
}

/** A field that holds one of the keys of the config's `datasets`. */
export function datasetKey(): v.GenericSchema<string> {
  return v.pipe(v.string(), v.metadata({ keyOf: "datasets" }));
}

/** A whole number of at least `least`. */
export function integer(least = 1): v.GenericSchema<number> {
  return v.pipe(v.number(), v.safeInteger(), v.minValue(least));
}

/** A finite number above 0. */
export function positive(): v.GenericSchema<number> {
  return v.pipe(v.number(), v.finite(), v.gtValue(0));
}

/** A finite number from `least` to `most`, both included. */
export function between(least: number, most = Infinity): v.GenericSchema<number> {
  return v.pipe(v.number(), v.finite(), v.minValue(least), v.maxValue(most));
}

/** A name or a path. One that YAML reads as a number, such as `run_id=7`, is taken as text. */
export function text(): v.GenericSchema<string | number, string> {
  return v.pipe(v.union([v.string(), v.number()]), v.transform(String), v.nonEmpty("must not be empty"));
}

/** `schema` with a sentence for the reference docs and the editor. */
export function described<Schema extends v.GenericSchema>(description: string, schema: Schema): Schema {
  return v.pipe(schema, v.description(description)) as unknown as Schema;
}

/** For `v.pipe` after an object: of the named fields, exactly one or at most one may be set. */
export function oneOf<Fields extends object>(
  rule: "exactly one" | "at most one" | "at least one",
  ...names: readonly (keyof Fields & string)[]
): v.GenericValidation<Fields> {
  const given = (fields: Fields) => names.filter((name) => fields[name] !== undefined && fields[name] !== null);
  const [least, most] = [rule === "at most one" ? 0 : 1, rule === "at least one" ? Infinity : 1];
  return v.check(
    (fields: Fields) => given(fields).length >= least && given(fields).length <= most,
    ({ input }) => `set ${rule} of ${names.join(", ")}; found ${given(input).join(" and ") || "none"}`,
  );
}
