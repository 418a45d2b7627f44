// Finds out whether a getter's value depends on more than the sample's index.
import type { Random, Reading } from "../../../core/mod.ts";

/** A reading that behaves like the real one and notes how it is used. */
export interface Watched {
  readonly reading: Reading;
  /** What was done with it, in order, in words that follow a property's name. */
  readonly uses: readonly string[];
}

const watched = new WeakMap<Reading["ctx"], { readonly ctx: Reading["ctx"]; readonly uses: string[] }>();

/** All watchers of one reading have the same `ctx` and `uses`, since getters share their work by that `ctx`. */
export function watch(reading: Reading): Watched {
  if (!watched.has(reading.ctx)) {
    const uses: string[] = [];
    watched.set(reading.ctx, { uses, ctx: watchNotes(reading.ctx, () => uses.push("uses ctx")) });
  }
  const { ctx, uses } = watched.get(reading.ctx)!;
  return { uses, reading: { ctx, random: watchDraws(reading.random, () => uses.push("draws random numbers")) } };
}

const TRAPS = ["get", "set", "has", "ownKeys", "deleteProperty", "defineProperty", "getOwnPropertyDescriptor"] as const;

function watchNotes(ctx: Reading["ctx"], note: () => void): Reading["ctx"] {
  const trap = (name: typeof TRAPS[number]) => (...details: unknown[]) => {
    note();
    return Reflect.apply(Reflect[name], undefined, details);
  };
  return new Proxy(ctx, Object.fromEntries(TRAPS.map((name) => [name, trap(name)])));
}

/** A fork is no draw: transforms are handed one whether or not they need it. */
function watchDraws(random: Random, note: () => void): Random {
  return new Proxy(random, {
    get(_, key: keyof Random) {
      if (key === "fork") return (...parts: (number | string)[]) => watchDraws(random.fork(...parts), note);
      if (typeof random[key] !== "function") return random[key];
      note();
      return random[key].bind(random);
    },
  });
}
