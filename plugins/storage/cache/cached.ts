// What all caches have in common: which properties they hold, when a value is safe to keep, and the transform on top.
import * as v from "valibot";
import { ConfigError, described, kindOf, Random, text } from "../../../core/mod.ts";
import type { Awaitable, Configured, Context, Dataset, Getter, KindSlot } from "../../../core/mod.ts";
import { derive, property } from "../../datasets/mod.ts";
import { decode, encode, Unencodable } from "./encoding.ts";
import { watch } from "./watch.ts";

/** Where the encoded values of one property are kept. It never fails: what it cannot do is a miss. */
export interface Shelf {
  /** Whether there is any use in calling `put`. */
  accepts(): boolean;
  get(index: number): Awaitable<Uint8Array | undefined>;
  put(index: number, bytes: Uint8Array): Awaitable<void>;
}

/** Where a cache keeps its values. */
export interface Store {
  shelf(name: string): Shelf;
  close(): void;
}

/** The validated fields of every cache. */
export interface CacheOptions {
  readonly properties?: readonly string[];
  readonly transform?: Configured<"transforms">;
  readonly property?: string;
}

/** Their schemas. */
export const CACHE_FIELDS: {
  readonly properties: v.OptionalSchema<v.GenericSchema<(string | number)[], string[]>, undefined>;
  readonly transform: v.OptionalSchema<v.GenericSchema<KindSlot<"transforms">, Configured<"transforms">>, undefined>;
  readonly property: v.OptionalSchema<v.GenericSchema<string | number, string>, undefined>;
} = {
  properties: described(
    "The properties to cache; all by default.",
    v.optional(v.pipe(v.array(text()), v.nonEmpty("must not be empty"))),
  ),
  transform: described(
    "Runs after every read; its result is not cached. For several, use `transforms.Compose`.",
    v.optional(kindOf("transforms")),
  ),
  property: described("What `transform` changes; `x` by default.", v.optional(text())),
};

type WrapperContext = Context & { readonly dataset: Dataset };

/** The dataset of `context` behind a cache. `open` gets the names of the properties to keep. */
export async function cached(
  options: CacheOptions,
  context: WrapperContext,
  open: (names: readonly string[]) => Promise<Store>,
): Promise<Dataset> {
  const { dataset } = context;
  const chosen = options.properties ?? Object.keys(dataset.getters);
  for (const name of chosen) property(dataset, name, "properties");
  // `index` costs nothing to read, and normalizers read it while the properties still wait for their figures.
  const names = [...new Set(chosen)].filter((name) => name !== "index");
  const transformed = await transformer(options, dataset);

  const store = await open(names);
  const getters = { ...dataset.getters };
  for (const name of names) {
    const warn = (problem: string) => context.log.warn(`${nameOf(context)}: ${name} is not cached: ${problem}`);
    getters[name] = through(store.shelf(name), dataset.getters[name], warn);
  }
  return derive(dataset, {
    getters: transformed(getters),
    async close() {
      store.close();
      await dataset.close?.();
    },
  });
}

/** A cache as messages name it. */
export function nameOf({ path }: Context): string {
  return path.join(".") || "cache";
}

type Getters = Dataset["getters"];

/** It draws as `wrappers.Transform` does, which cannot be imported: images need this plugin to find their root. */
async function transformer(options: CacheOptions, dataset: Dataset): Promise<(getters: Getters) => Getters> {
  const { transform, property: name = "x" } = options;
  if (!transform) {
    if (!options.property) return (getters) => getters;
    throw new ConfigError("has no effect without `transform`. Did you mean `properties`?", ["property"]);
  }
  property(dataset, name, "property");
  const change = await transform.create();
  const beneath = (get: Getter): Getter => (index, { ctx, random }) =>
    get(index, { ctx, random: random.fork("inner") });
  return (getters) => ({
    ...Object.fromEntries(Object.entries(getters).map(([key, get]) => [key, beneath(get)])),
    async [name](index, reading) {
      // A transform with a seed of its own draws from `fixed`, which knows no epoch.
      const own = { ctx: reading.ctx, random: reading.random.fork(0), fixed: Random.of(index, 0) };
      return change(await beneath(getters[name])(index, reading), own);
    },
  });
}

function through(shelf: Shelf, get: Getter, warn: (problem: string) => void): Getter {
  let bypassed = false;
  function bypass(problem: string): void {
    if (!bypassed) warn(problem);
    bypassed = true;
  }
  return async (index, reading) => {
    if (bypassed) return get(index, reading);
    const kept = await shelf.get(index);
    if (kept) return decode(kept);
    if (!shelf.accepts()) return get(index, reading);

    const { reading: watched, uses } = watch(reading);
    const earlier = uses.length;
    const value = await get(index, watched);
    if (uses.length > earlier) {
      bypass(`it ${uses[earlier]} below the cache. Move that step after the cache, or leave it out of \`properties\`.`);
    }
    // What an earlier getter drew may be in this value too, if the two share their work.
    if (uses.length > 0) return value;
    try {
      await shelf.put(index, encode(value));
    } catch (error) {
      if (!(error instanceof Unencodable)) throw error;
      bypass(`it holds ${error.message}. A cache keeps numbers, text, arrays and plain objects of those.`);
    }
    return value;
  };
}
