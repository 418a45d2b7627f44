import { totalmem } from "node:os";
import * as v from "valibot";
import { ConfigError, define, described, type Entry } from "../../../core/mod.ts";
import { byteCount, formatBytes } from "../bytes.ts";
import { type Arena, createArena, fillSlot, isFull, viewSlot } from "./arena.ts";
import { CACHE_FIELDS, cached, nameOf } from "./cached.ts";
import { onceForCache } from "./place.ts";

/** The entry of `storage.SharedCache`. */
export const sharedCache: Entry<"wrappers"> = define(
  described(
    "Keeps samples from their first read on, in memory that all loader workers share.",
    v.strictObject({
      max_bytes: described(
        "The budget, such as `500MB` or `8GiB`. What does not fit is read from the source every time.",
        v.optional(byteCount(), "1GB"),
      ),
      ...CACHE_FIELDS,
    }),
  ),
  (options, context) =>
    cached(options, context, async (names) => {
      const { length } = context.dataset;
      // The run keeps this holder for its workers; emptying it is what frees the memory.
      const holder = await onceForCache(context, "SharedCache", (): { arena?: Arena } => ({}));
      let arena: Arena | undefined = holder.arena ??= allocate(length * names.length, options.max_bytes);
      const full = `${nameOf(context)}: the cache is full at ${formatBytes(options.max_bytes)}, so the other samples ` +
        "are read from the source every time. Raise max_bytes to keep more.";
      return {
        shelf(name) {
          const first = names.indexOf(name) * length;
          return {
            accepts: () => arena !== undefined && !isFull(arena),
            get: (index) => arena && viewSlot(arena, first + index),
            put(index, bytes) {
              if (arena && fillSlot(arena, first + index, bytes)) context.log.warn(full);
            },
          };
        },
        close: () => arena = holder.arena = undefined,
      };
    }),
);

function allocate(slots: number, budget: number): Arena {
  try {
    // No machine could fill more, and some refuse to promise it.
    return createArena(slots, Math.min(budget, totalmem()));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const message = `cannot reserve ${formatBytes(budget)} of memory for ${slots} values. Lower it, or cache fewer.`;
    throw new ConfigError(message, ["max_bytes"]);
  }
}
