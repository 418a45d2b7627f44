// Where a cache stands in the run's config.
import type { Context } from "../../../core/mod.ts";

type Fields = Readonly<Record<string, unknown>>;

/** The config of a cache's dataset, and of the wrappers before the cache. */
export interface Place {
  readonly dataset: Fields;
  readonly earlier: readonly Fields[];
}

/** Nothing for a cache that was built by itself, outside a whole config. */
export function placeOf({ config, path }: Context): Place | undefined {
  const dataset = path.slice(0, -2).reduce<Fields | undefined>((map, key) => map?.[key] as Fields, config);
  const wrappers = dataset?.[path.at(-2) ?? ""];
  return dataset && Array.isArray(wrappers) ? { dataset, earlier: wrappers.slice(0, Number(path.at(-1))) } : undefined;
}

/** `context.once` for one cache. Outside a whole config there are no workers, and a path does not tell caches apart. */
export async function onceForCache<Value>(context: Context, what: string, compute: () => Value): Promise<Value> {
  return await (placeOf(context)
    ? context.once(`storage.${what} ${JSON.stringify(context.path)}`, compute)
    : compute());
}
