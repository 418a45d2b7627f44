// The files of a resume: which full state a config means, and what the run's folder takes over with it.
import { existsSync, realpathSync } from "node:fs";
import { rename, symlink } from "node:fs/promises";
import { basename, dirname, join, relative } from "node:path";
import { ConfigError, messageOf, type Run, runFolder } from "../../core/mod.ts";
import {
  type Checkpoint,
  checkpointsOf,
  copyCheckpoint,
  DamagedCheckpoint,
  findCheckpoint,
  listCheckpoints,
  locateCheckpoint,
  openCheckpoint,
  positionName,
  tidy,
} from "../checkpoints/mod.ts";
import type { Session } from "./session.ts";

/** The folder of the run that saved a checkpoint. */
export function runOf({ folder }: Checkpoint): string {
  return dirname(dirname(folder));
}

/** The full state that `resume_run_id` and its companions name, if they are set. */
export async function findResumed(run: Run): Promise<Checkpoint | undefined> {
  const { config, log, error } = run.setup;
  const { resume_run_id: id, resume_stage_name: stage = config.stage_name, resume_checkpoint: tag = "latest" } = config;
  if (id === undefined) {
    const stray = (["resume_checkpoint", "resume_stage_name"] as const).find((key) => config[key] !== undefined);
    if (stray) throw error("needs resume_run_id, the run to go on from", [stray]);
    return undefined;
  }
  const find = (source: string, tag: string) =>
    findCheckpoint(source, { tag, full: true, log }).catch((cause) => {
      const field = tag === "latest" || !existsSync(source) ? "resume_run_id" : "resume_checkpoint";
      throw cause instanceof ConfigError ? error(cause.message, [field]) : cause;
    });
  if (runFolder(config, id, stage) !== run.folder) {
    // A real run is what one debugs, unless there is only another debug run of that id.
    const real = runFolder({ output_path: config.output_path }, id, stage);
    return find(existsSync(real) ? real : runFolder(config, id, stage), tag);
  }
  await run.claimFolder();
  await tidy(checkpointsOf(run.folder));
  // One command then serves the first start of a job and each restart, however early the kill came.
  if (tag === "latest" && listCheckpoints(run.folder).positions.length === 0) {
    return void log.warn(`${run.folder} has no checkpoint yet, so the run starts from the beginning.`);
  }
  const checkpoint = await find(run.folder, tag);
  if (tag === "latest" || (await find(run.folder, "latest")).folder === checkpoint.folder) return checkpoint;
  const message =
    `${run.folder} has later checkpoints, which going on from ${tag} would overwrite. Set another run_id.`;
  throw error(message, ["run_id"]);
}

/** Makes the checkpoints in the folder of `run` those of a run that has come as far as `resumed`. */
export function adoptCheckpoints(run: Run, resumed: Checkpoint): Promise<void> {
  const inPlace = realpathSync(runOf(resumed)) === realpathSync(run.folder);
  return inPlace ? setDamagedAside(run, resumed) : branchOff(run, resumed);
}

function openOrExplain(folder: string): Promise<Checkpoint | DamagedCheckpoint> {
  return openCheckpoint(folder).catch((error) => error instanceof DamagedCheckpoint ? error : Promise.reject(error));
}

/** Left in place, a damaged state would count as one of the two that are kept. */
async function setDamagedAside(run: Run, resumed: Checkpoint): Promise<void> {
  const { positions } = listCheckpoints(run.folder);
  for (const name of positions.slice(positions.indexOf(basename(resumed.folder)) + 1)) {
    const folder = locateCheckpoint(run.folder, name);
    if (await openOrExplain(folder) instanceof Error) await rename(folder, `${folder}.${Date.now()}.damaged`);
  }
}

/** With copies of its own, the new run can itself be resumed from its first moment, and has its best weights. */
async function branchOff({ folder, setup: { log } }: Run, resumed: Checkpoint): Promise<void> {
  const [source, { position }] = [runOf(resumed), resumed.manifest];
  await copyCheckpoint(resumed.folder, join(checkpointsOf(folder), positionName(position)));
  for (const name of listCheckpoints(source).named) {
    // The parts that a callback saved at a position belong to the past, like the other positions.
    if (/^E\d+_U\d+_S\d+\./.test(name)) continue;
    const other = await openOrExplain(locateCheckpoint(source, name));
    if (other instanceof Error) log.warn(`${other.message}. It is not taken over.`);
    else if (other.manifest.position.update > position.update) {
      log.warn(`${other.folder} was saved after ${positionName(position)}, so it is not taken over.`);
    } else await copyCheckpoint(other.folder, join(checkpointsOf(folder), name));
  }
  await symlink(relative(realpathSync(folder), realpathSync(source)), join(folder, "ancestor"), "dir")
    .catch((error) => log.debug(`No link to the resumed run: ${messageOf(error)}`));
}

/** Says where the run goes on from, and what keeps it from having the bits of an unbroken one. */
export function announce({ run, position }: Session, { folder, manifest }: Checkpoint, ranks: number): void {
  const { log, config } = run.setup;
  log.info(`Resuming from ${folder}`);
  const changes = [
    positionName(manifest.position) !== positionName(position) &&
    `the batch size or the data (this is now ${positionName(position)})`,
    (manifest.config.seed ?? 0) !== config.seed && "the seed",
    JSON.stringify(manifest.backend.settings) !== JSON.stringify(run.backend.settings) &&
    `the backend (it was ${manifest.backend.description})`,
    ranks !== run.ranks.size && `the number of ranks (it was ${ranks})`,
  ].filter(Boolean);
  if (changes.length > 0) {
    log.warn(`This run will not have the bits of an unbroken one, because of a change in ${changes.join(" and ")}.`);
  }
}
