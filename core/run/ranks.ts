// Whether this process is one of several, and what those must have in common.
import { availableParallelism } from "node:os";
import process from "node:process";
import { isDeepStrictEqual } from "node:util";
import type { Ranks, Seat, Team } from "../contracts/ranks.ts";
import type { KeyPath } from "../errors.ts";
import type { Builtins } from "../plugin/plugin.ts";

/** The place of a process among the ranks and on its machine. */
export type Membership = Ranks & { readonly seat: Seat };

/** A process that works on its own. */
export function alone(): Membership {
  return {
    rank: 0,
    size: 1,
    seat: { cores: availableParallelism() },
    sum: () => Promise.resolve(),
    gather: (value) => Promise.resolve([value]),
  };
}

function joinTeam({ launcher }: Builtins): Promise<Team> | undefined {
  const counter = launcher?.counters.find((name) => process.env[name]);
  if (!counter || !(Number(process.env[counter]) > 1)) return undefined;
  return launcher!.load().then((loaded) => loaded.join(counter));
}

/** Does `work` with the processes that a launcher has started beside this one, if any. If one fails, all do. */
export async function withRanks<Result>(
  builtins: Builtins,
  work: (ranks: Membership) => Promise<Result>,
): Promise<Result> {
  const team = await joinTeam(builtins);
  if (!team) return work(alone());
  try {
    const result = await work(team);
    await team.leave();
    return result;
  } catch (error) {
    throw await team.fail(error);
  }
}

/** What rank 0 alone has worked out, on all ranks. */
export async function fromFirstRank<Value>(ranks: Ranks, compute: () => Value | Promise<Value>): Promise<Value> {
  const [first] = await ranks.gather<{ value?: Value }>(ranks.rank === 0 ? { value: await compute() } : {});
  return first.value as Value;
}

/** The first place at which the `value` of some rank is not that of rank 0, with both in words. All ranks learn it. */
export async function differenceBetween(
  ranks: Ranks,
  value: unknown,
): Promise<{ readonly path: KeyPath; readonly text: string } | undefined> {
  if (ranks.size === 1) return undefined;
  const own = JSON.stringify(value);
  const first = await fromFirstRank(ranks, () => own);
  const found = await ranks.gather(own === first ? null : firstDifference(JSON.parse(first), JSON.parse(own), []));
  const rank = found.findIndex(Boolean);
  if (rank < 0) return undefined;
  const { path, values: [expected, actual] } = found[rank]!;
  return { path, text: `${expected} on rank 0 and ${actual} on rank ${rank}` };
}

function firstDifference(a: unknown, b: unknown, path: KeyPath): { path: KeyPath; values: string[] } | null {
  if (isDeepStrictEqual(a, b)) return null;
  if (typeof a !== "object" || typeof b !== "object" || !a || !b || Array.isArray(a) !== Array.isArray(b)) {
    return { path, values: [a, b].map((value) => JSON.stringify(value)?.slice(0, 200) ?? "not set") };
  }
  const key = Object.keys({ ...a, ...b }).find((key) => !isDeepStrictEqual(Reflect.get(a, key), Reflect.get(b, key)))!;
  return firstDifference(Reflect.get(a, key), Reflect.get(b, key), [...path, Array.isArray(a) ? Number(key) : key]);
}
