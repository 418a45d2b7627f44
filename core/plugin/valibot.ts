// valibot as a part of Eddy's own interface. Documentation tools cannot follow a type into an npm package, so the few
// that public signatures need are derived here from valibot's functions. Other code imports valibot itself.
import * as valibot from "valibot";

/** The schema library, [valibot](https://valibot.dev), so that a plugin needs no dependency of its own. */
export const v: typeof valibot = valibot;

/** The types that go with it, under valibot's names. */
export declare namespace v {
  /** Any schema. */
  export type AnySchema = Parameters<typeof v.parse>[0];
  /** What a schema accepts. */
  export type InferInput<Schema extends AnySchema> = NonNullable<Schema["~types"]>["input"];
  /** What a schema gives. */
  export type InferOutput<Schema extends AnySchema> = NonNullable<Schema["~types"]>["output"];
  /** A schema of which only the types of its input and output are told. */
  export type GenericSchema<Input = unknown, Output = Input> =
    & Omit<AnySchema, "~types" | "~standard" | "~run">
    & Pick<
      ReturnType<typeof v.lazy<AnySchema & { readonly "~types"?: { input: Input; output: Output } }>>,
      "~types" | "~standard" | "~run"
    >;
  /** A schema that may be left out. */
  export type OptionalSchema<Wrapped extends AnySchema> = ReturnType<typeof v.optional<Wrapped, undefined>>;
  /** A check in a `v.pipe`. */
  export type GenericValidation<Input> = Omit<ReturnType<typeof v.check<Input, undefined>>, "message" | "requirement">;
  /** The schemas of an object's fields. */
  export type ObjectEntries = Parameters<typeof v.strictObject>[0];
  /** The schema of an object with these fields and no others. */
  export type StrictObjectSchema<Fields extends ObjectEntries> = ReturnType<typeof v.strictObject<Fields, undefined>>;
}
