// The type of a config. The built-in kinds come from kinds.gen.ts, and a plugin's from the type of its value.
import type { Alias, Entry, KindSlot, Plugin, RegistryName } from "../core/mod.ts";
import type { BuiltinKinds, CommonFields, TopLevel } from "./kinds.gen.ts";

/** The fields that all kinds of a registry have. */
export type CommonFieldsOf<Name> = Name extends keyof CommonFields ? CommonFields[Name] : unknown;

/** The built-in kinds of a registry, each with its fields. */
export type BuiltinKindsOf<Name extends RegistryName> = {
  [Kind in keyof BuiltinKinds[Name]]: { readonly kind: Kind } & BuiltinKinds[Name][Kind];
}[keyof BuiltinKinds[Name]];

/** The fields of an entry in a config. */
export type EntryFields<Value> = Value extends Alias ? Record<string, unknown>
  : Value extends Pick<Entry<never, infer Fields>, "schema"> ? Fields
  : never;

/** The kinds that these plugins add to a registry, each with its fields. */
export type PluginKindsOf<Plugins extends Plugin, Name extends RegistryName> = Plugins extends unknown ? {
    [Key in keyof Plugins[Name] & string]:
      & { readonly kind: `${Plugins["name"]}.${Key}` }
      & EntryFields<Plugins[Name][Key]>;
  }[keyof Plugins[Name] & string]
  : never;

/** `Value` with each place for a kind turned into the kinds that may stand there. */
export type FilledValue<Value, Plugins extends Plugin> = Value extends KindSlot<infer Name> ? KindConfig<Name, Plugins>
  : Value extends readonly (infer Item)[] ? readonly FilledValue<Item, Plugins>[]
  : Value extends object ? { readonly [Key in keyof Value]: FilledValue<Value[Key], Plugins> }
  : Value;

/** `Kind` with the value of each field filled in that way. */
export type FilledFields<Kind, Plugins extends Plugin> = {
  readonly [Key in keyof Kind]: FilledValue<Kind[Key], Plugins>;
};

/** A part of a config that names a kind of one registry, such as `KindConfig<"callbacks">`. */
export type KindConfig<Name extends RegistryName, Plugins extends Plugin = never> = FilledFields<
  (BuiltinKindsOf<Name> | PluginKindsOf<Plugins, Name>) & CommonFieldsOf<Name>,
  Plugins
>;

/** A whole config. For kinds of your own, name the types of their plugins: `Config<typeof acme | typeof other>`. */
export type Config<Plugins extends Plugin = never> = FilledFields<TopLevel, Plugins>;

/** Has the compiler check a config: a wrong kind or field is a type error. */
export function defineConfig<Plugins extends Plugin = never>(config: Config<NoInfer<Plugins>>): Config<Plugins> {
  return config;
}
