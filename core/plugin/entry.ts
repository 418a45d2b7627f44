import type { Awaitable } from "../contracts/data.ts";
import type { Seat } from "../contracts/ranks.ts";
import type { ConfigError, KeyPath } from "../errors.ts";
import type { Log } from "../log.ts";
import type { CommonOptions } from "./common_fields.ts";
import type { Registries, RegistryName } from "./registries.ts";
import type { v } from "./valibot.ts";

/** What every factory is handed. */
export interface Context {
  /** The run's seed. */
  readonly seed: number;
  /** The whole resolved config, as it was written. */
  readonly config: Readonly<Record<string, unknown>>;
  /** Where in the config this entry stands. */
  readonly path: KeyPath;
  /** The run's log. */
  readonly log: Log;
  /** The cores and the GPU that this process may use. */
  readonly seat: Seat;
  /**
   * The result of `compute`, worked out once for the run. Loader workers, which call the same factories again, get a
   * structured clone of it; a `SharedArrayBuffer` in it is shared.
   */
  once<Value>(key: string, compute: () => Awaitable<Value>): Promise<Value>;
}

/** Makes the product of an entry from its validated fields. It may throw a `ConfigError` about one of them. */
export type Factory<Name extends RegistryName, Options> = (
  options: Options & CommonOptions<Name>,
  context: Context & Registries[Name]["needs"],
) => Awaitable<Registries[Name]["product"]>;

/** One kind: the schema of its fields and its factory. `Fields` is their type in a config. */
export interface Entry<Name extends RegistryName, Fields = unknown> {
  /** Validates its fields and fills in their defaults. */
  readonly schema: v.GenericSchema<Fields, unknown>;
  /** Makes its product from them. */
  readonly create: Factory<Name, never>;
  /** Never set: it lets the compiler tell from its place which registry an entry is for. */
  readonly registry?: Name;
}

/** Another name for a kind. */
export interface Alias {
  /** The kind that it stands for. */
  readonly aliasOf: string;
}

/** Pairs the schema of a kind's fields with its factory. */
export function define<Schema extends v.GenericSchema, Name extends RegistryName>(
  schema: Schema,
  create: Factory<NoInfer<Name>, v.InferOutput<Schema>>,
): Entry<Name, v.InferInput<Schema>> {
  return { schema, create };
}

/** An entry that stands for `kind`, whose plugin is imported only when the alias is used. */
export function alias(kind: string): Alias {
  return { aliasOf: kind };
}

/** A validated part of a config that names a kind, ready to be built. */
export interface Configured<Name extends RegistryName> {
  /** The kind, with aliases followed. */
  readonly kind: string;
  /** Where in the config it stands. */
  readonly path: KeyPath;
  /** The part of the config, as it was written. */
  readonly config: Readonly<Record<string, unknown>>;
  /** Its validated fields, of which the type shows those that all kinds of the registry have. */
  readonly options: CommonOptions<Name>;
  /** Builds it, given what the factories of its registry need. */
  create(...needs: unknown extends Registries[Name]["needs"] ? [] : [Registries[Name]["needs"]]): Promise<
    Registries[Name]["product"]
  >;
  /** An error about the field at `path` below this part, with its file and line. */
  error(message: string, path?: KeyPath): ConfigError;
}
