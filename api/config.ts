// The type of a config. The built-in kinds come from kinds.gen.ts, and a plugin's from the type of its value.
import type { Alias, Entry, KindSlot, Plugin, RegistryName } from "../core/mod.ts";
import type { BuiltinKinds, CommonFields, TopLevel } from "./kinds.gen.ts";

type Common<Name> = Name extends keyof CommonFields ? CommonFields[Name] : unknown;

type BuiltinsOf<Name extends RegistryName> = {
  [Kind in keyof BuiltinKinds[Name]]: { readonly kind: Kind } & BuiltinKinds[Name][Kind];
}[keyof BuiltinKinds[Name]];

type FieldsOf<Value> = Value extends Alias ? Record<string, unknown>
  : Value extends Pick<Entry<never, infer Fields>, "schema"> ? Fields
  : never;

type ProvidedBy<Plugins extends Plugin, Name extends RegistryName> = Plugins extends unknown ? {
    [Key in keyof Plugins[Name] & string]:
      & { readonly kind: `${Plugins["name"]}.${Key}` }
      & FieldsOf<Plugins[Name][Key]>;
  }[keyof Plugins[Name] & string]
  : never;

/** `Value` with each place for a kind turned into the kinds that may stand there. */
type Filled<Value, Plugins extends Plugin> = Value extends KindSlot<infer Name> ? KindConfig<Name, Plugins>
  : Value extends readonly (infer Item)[] ? readonly Filled<Item, Plugins>[]
  : Value extends object ? { readonly [Key in keyof Value]: Filled<Value[Key], Plugins> }
  : Value;

type Fields<Kind, Plugins extends Plugin> = { readonly [Key in keyof Kind]: Filled<Kind[Key], Plugins> };

/** A part of a config that names a kind of one registry, such as `KindConfig<"callbacks">`. */
export type KindConfig<Name extends RegistryName, Plugins extends Plugin = never> = Fields<
  (BuiltinsOf<Name> | ProvidedBy<Plugins, Name>) & Common<Name>,
  Plugins
>;

/** A whole config. For kinds of your own, name the types of their plugins: `Config<typeof acme | typeof other>`. */
export type Config<Plugins extends Plugin = never> = Fields<TopLevel, Plugins>;

/** Has the compiler check a config: a wrong kind or field is a type error. */
export function defineConfig<Plugins extends Plugin = never>(config: Config<NoInfer<Plugins>>): Config<Plugins> {
  return config;
}
