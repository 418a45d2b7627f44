// From a run's folder and a tag to a checkpoint.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { ConfigError, EddyError, type Log, type Position, suggest } from "../../core/mod.ts";
import { type Checkpoint, openCheckpoint } from "./checkpoint.ts";
import { DamagedCheckpoint, safeName } from "./manifest.ts";
import { aside } from "./write.ts";

/** The name of a position, and of the checkpoint saved there: `E1_U450_S450`. */
export function positionName({ epoch, update, sample }: Position): string {
  return `E${epoch}_U${update}_S${sample}`;
}

/** The folder of a run that holds its checkpoints. */
export function checkpointsOf(run: string): string {
  return join(run, "checkpoints");
}

/** Where the checkpoint `name` can be read, even if a kill came in the middle of replacing it. */
export function locateCheckpoint(run: string, name: string): string {
  const folder = join(checkpointsOf(run), name);
  return !existsSync(folder) && existsSync(aside(folder, "old")) ? aside(folder, "old") : folder;
}

/** The names of a run's checkpoints: those of positions from oldest to newest, and the others. */
export function listCheckpoints(run: string): { positions: string[]; named: string[] } {
  const folder = checkpointsOf(run);
  const entries = existsSync(folder) ? readdirSync(folder, { withFileTypes: true }) : [];
  const names = [...new Set(entries.filter((entry) => !entry.isFile()).map(({ name }) => name.replace(/^\.old\./, "")))]
    .filter((name) => !/^\.|\.damaged$/.test(name));
  const updateOf = (name: string) => Number(/^E\d+_U(\d+)_S\d+$/.exec(name)?.[1]);
  return {
    positions: names.filter((name) => updateOf(name) >= 0).sort((a, b) => updateOf(a) - updateOf(b)),
    named: names.filter((name) => !(updateOf(name) >= 0)).sort(),
  };
}

/** What to look for. */
export interface Search {
  /** `latest`, `last`, `best`, a position such as `E3`, `U30`, `S240` or `E3_U30_S240`, or a folder's name. */
  readonly tag: string;
  /** Whether only a full state will do. */
  readonly full: boolean;
  /** Hears of damaged checkpoints that were passed over. */
  readonly log: Log;
}

/** The checkpoint of `run` that a tag names. `latest` is the newest that is whole. */
export async function findCheckpoint(run: string, { tag, full, log }: Search): Promise<Checkpoint> {
  const { positions, named } = listCheckpoints(run);
  if (positions.length + named.length === 0) {
    const fault = existsSync(run) ? "holds no checkpoint" : "does not exist";
    throw new ConfigError(`${run} ${fault}. A run's folder is OUTPUT_PATH/RUN_ID/STAGE_NAME.`);
  }
  if (tag === "latest" || tag === "last") return newestWhole(run, positions, full, log);
  const best = named.filter((name) => name.startsWith("best_model.") && !name.includes(".tolerance="));
  if (tag === "best" && best.length > 1) {
    throw new ConfigError(`"best" could be ${best.join(" or ")}. Name one of them.`);
  }
  // The oldest checkpoint of an epoch is the one at its edge.
  const name = tag === "best" ? best[0] : named.find((other) => other === safeName(tag)) ??
    positions.find((other) => other === tag.split(".")[0] || other.split("_").includes(tag));
  if (!name) {
    throw new ConfigError(`${run} has no checkpoint "${tag}". ${suggest(tag, ["latest", ...positions, ...named])}`);
  }
  const checkpoint = await openCheckpoint(locateCheckpoint(run, name));
  if (checkpoint.full || !full) return checkpoint;
  throw new ConfigError(
    `${checkpoint.folder} holds only weights, so a run cannot resume from it. Start from its weights with ` +
      "checkpoints.PreviousRun in model.initializers, and set save_optim to keep full states.",
  );
}

async function newestWhole(run: string, positions: readonly string[], full: boolean, log: Log): Promise<Checkpoint> {
  const faults: string[] = [];
  for (const name of positions.toReversed()) {
    try {
      const checkpoint = await openCheckpoint(locateCheckpoint(run, name));
      if (full && !checkpoint.full) continue;
      for (const fault of faults) log.warn(`${fault}. Using ${name} instead.`);
      return checkpoint;
    } catch (error) {
      if (!(error instanceof DamagedCheckpoint)) throw error;
      faults.push(error.message);
    }
  }
  throw new EddyError([...faults, `${run} has no whole ${full ? "full state" : "checkpoint"}.`].join("\n"));
}
