// valibot as a part of Eddy's own interface. Code outside public signatures imports valibot itself.
//
// `deno doc --lint` takes each type of an npm package for a private one (denoland/deno#27364). So the few that public
// signatures need are derived from valibot's functions. They are reached through a parameter, because JSR's check for
// slow types would look for `v.lazy` in the namespace.
import * as valibot from "valibot";

/** The schema library, [valibot](https://valibot.dev), so that a plugin needs no dependency of its own. */
export const v: typeof valibot = valibot;

/** The types that go with it, under valibot's names. */
export declare namespace v {
  /** Any schema. */
  export type AnySchema = Parameters<(typeof valibot)["parse"]>[0];
  /** What a schema accepts. */
  export type InferInput<Schema extends AnySchema> = NonNullable<Schema["~types"]>["input"];
  /** What a schema gives. */
  export type InferOutput<Schema extends AnySchema> = NonNullable<Schema["~types"]>["output"];
  /** A schema of which only the types of its input and output are told. */
  export type GenericSchema<Input = unknown, Output = Input> =
    & Omit<AnySchema, "~types" | "~standard" | "~run">
    & Pick<
      ReturnType<
        (
          all: typeof valibot,
        ) => ReturnType<typeof all.lazy<AnySchema & { "~types"?: { input: Input; output: Output } }>>
      >,
      "~types" | "~standard" | "~run"
    >;
  /** A schema that may be left out. */
  export type OptionalSchema<Wrapped extends AnySchema> = ReturnType<
    (all: typeof valibot) => ReturnType<typeof all.optional<Wrapped, undefined>>
  >;
  /** A check in a `v.pipe`. */
  export type GenericValidation<Input> = ReturnType<
    (all: typeof valibot) => Omit<ReturnType<typeof all.check<Input, undefined>>, "message" | "requirement">
  >;
  /** The schemas of an object's fields. */
  export type ObjectEntries = Parameters<(typeof valibot)["strictObject"]>[0];
  /** The schema of an object with these fields and no others. */
  export type StrictObjectSchema<Fields extends ObjectEntries> = ReturnType<
    (all: typeof valibot) => ReturnType<typeof all.strictObject<Fields, undefined>>
  >;
}
