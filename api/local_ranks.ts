// `devices=0,1`: the calling process starts this module once for each device, and waits for what rank 0 hands back.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { clearInterval, setInterval } from "node:timers";
import { inspect } from "node:util";
import { deserialize, serialize } from "node:v8";
import { commandFor, ConfigError, EddyError, ReportedElsewhere, withRanks } from "../core/mod.ts";
import type { KeyPath, LoadedConfig, Origin, Problem } from "../core/mod.ts";
import builtins from "../plugins/mod.ts";
import { type RunResult, trainAsRank } from "./train.ts";

interface Order {
  readonly config: Omit<LoadedConfig, "originOf">;
  readonly origins: ReadonlyMap<string, Origin>;
  readonly quiet?: boolean;
  /** The id of the process that waits. */
  readonly starter: number;
}

type Outcome = { result: RunResult } | { message: string; problems?: readonly Problem[] };

function pathsIn(value: unknown, path: KeyPath): KeyPath[] {
  const entries = typeof value === "object" && value !== null ? Object.entries(value) : [];
  return [path, ...entries.flatMap(([key, item]) => pathsIn(item, [...path, Array.isArray(value) ? +key : key]))];
}

/** Trains on `size` new processes. Their first error is thrown here. */
export async function trainOnLocalRanks(loaded: LoadedConfig, size: number, quiet?: boolean): Promise<RunResult> {
  const { originOf, ...config } = loaded;
  const origins = new Map(pathsIn(config.value, []).map((path) => [path.join("\0"), originOf(path)]));
  const launcher = await builtins.launcher!.load();
  const folder = mkdtempSync(join(tmpdir(), "eddy-ranks-"));
  const file = join(folder, "outcome");
  try {
    writeFileSync(join(folder, "order"), serialize({ config, origins, quiet, starter: process.pid } satisfies Order));
    await launcher.start(size, [...commandFor(import.meta.url), folder]).catch((error) => {
      if (!existsSync(file)) throw error;
    });
    const outcome: Outcome = deserialize(readFileSync(file));
    if ("result" in outcome) return outcome.result;
    throw outcome.problems ? new ConfigError(outcome.problems) : new EddyError(outcome.message);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Should the process that waits be killed, the ranks save and stop instead of training on unseen. */
function stopWithout(starter: number): void {
  const timer = setInterval(() => {
    try {
      process.kill(starter, 0);
    } catch {
      if (process.emit("SIGUSR2")) clearInterval(timer);
    }
  }, 1000).unref();
}

async function serve(folder: string): Promise<void> {
  const { config, origins, quiet, starter }: Order = deserialize(readFileSync(join(folder, "order")));
  const originOf = (path: KeyPath): Origin => origins.get(path.join("\0")) ?? originOf(path.slice(0, -1));
  const handBack = (outcome: Outcome) => writeFileSync(join(folder, "outcome"), serialize(outcome));
  stopWithout(starter);
  try {
    const result = await withRanks(builtins, (ranks) => trainAsRank({ ...config, originOf }, ranks, quiet));
    if (result.rank === 0) handBack({ result });
  } catch (error) {
    if (error instanceof ReportedElsewhere) return;
    const problems = error instanceof ConfigError ? error.problems : undefined;
    handBack({ message: error instanceof EddyError ? error.message : inspect(error), problems });
  }
}

if (import.meta.main) await serve(process.argv[2]);
