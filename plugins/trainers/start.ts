// Where a run starts: fresh, from the weights that initializers give, or from a full state.
import { existsSync, realpathSync } from "node:fs";
import { rename } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { ConfigError, runFolder, type Values, type Variable } from "../../core/mod.ts";
import {
  checkFit,
  type Checkpoint,
  checkpointsOf,
  copyCheckpoint,
  DamagedCheckpoint,
  findCheckpoint,
  listCheckpoints,
  openCheckpoint,
  positionName,
  tidy,
  variablesOf,
} from "../checkpoints/mod.ts";
import type { SavedState } from "./saver.ts";
import type { Session } from "./session.ts";
import type { Slots } from "./slots.ts";

const runOf = ({ folder }: Checkpoint) => dirname(dirname(folder));
const isSameFolder = (a: string, b: string) => existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b);

/** Claims the run's folder and puts all state in place. Returns the full state that it goes on from, if any. */
export async function start(
  session: Session,
  slots: Slots,
): Promise<{ checkpoint: Checkpoint; state: SavedState } | undefined> {
  const { run, options, plan } = session;
  const checkpoint = await findResumed(session) ?? await initialize(session, slots);
  if (checkpoint && options.start_at_epoch !== undefined) {
    throw run.setup.config.trainer.error("cannot be used with a resume, which has a position of its own", [
      "start_at_epoch",
    ]);
  }
  await loadWeights(session, checkpoint);
  const update = checkpoint?.manifest.position.update ?? (options.start_at_epoch ?? 0) * plan.updatesPerEpoch;
  session.position = plan.positionAt(update);
  await run.claimFolder(session.config);
  if (checkpoint) await adoptCheckpoints(session, checkpoint);
  await session.metrics.open(session.config, session.position, checkpoint && runOf(checkpoint));
  if (!checkpoint) return undefined;

  slots.restore(await checkpoint.tensors("optimizer"));
  const state = await checkpoint.state() as SavedState;
  for (const { id, callback } of session.hooks) {
    if (Object.hasOwn(state.callbacks, id)) callback.state?.load(state.callbacks[id]);
  }
  session.save.keep(checkpoint.manifest.keep);
  announce(session, checkpoint);
  return { checkpoint, state };
}

/** Loads the model's weights from `checkpoint`, and each set of stand-ins from there too or else from the model. */
export async function loadWeights({ run, weights }: Session, checkpoint: Checkpoint | undefined): Promise<void> {
  const variables = variablesOf(run.model);
  const load = async (set: string, targets: Iterable<readonly [Variable, Variable]>) => {
    const values = await checkpoint!.tensors(set);
    checkFit(values, variables, checkpoint!.folder);
    for (const [own, target] of targets) run.backend.write(target, values.get(own.name)!.data);
  };
  if (checkpoint) await load("model", [...variables.values()].map((own) => [own, own]));
  for (const [set, standIns] of weights) {
    if (checkpoint?.has(set)) await load(set, standIns);
    else {
      if (checkpoint) {
        run.setup.log.warn(`${checkpoint.folder} holds no "${set}", so that starts as the model's weights.`);
      }
      const data = await run.backend.read([...standIns.keys()]);
      [...standIns.values()].forEach((standIn, index) => run.backend.write(standIn, data[index]));
    }
  }
}

async function findResumed({ run }: Session): Promise<Checkpoint | undefined> {
  const { config, log, error } = run.setup;
  const { resume_run_id: id, resume_stage_name: stage = config.stage_name, resume_checkpoint: tag = "latest" } = config;
  if (id === undefined) {
    const stray = (["resume_checkpoint", "resume_stage_name"] as const).find((key) => config[key] !== undefined);
    if (stray) throw error("needs resume_run_id, the run to go on from", [stray]);
    return undefined;
  }
  const inPlace = runFolder(config, id, stage) === run.folder;
  const source = inPlace ? run.folder : runFolder({ output_path: config.output_path }, id, stage);
  if (inPlace) {
    await run.claimFolder();
    await tidy(checkpointsOf(source));
    // One command then serves the first start of a job and each restart, however early the kill came.
    if (tag === "latest" && listCheckpoints(source).positions.length === 0) {
      return void log.warn(`${source} has no checkpoint yet, so the run starts from the beginning.`);
    }
  }
  const checkpoint = await findCheckpoint(source, { tag, full: true, log }).catch((cause) => {
    throw cause instanceof ConfigError
      ? error(cause.message, [tag === "latest" ? "resume_run_id" : "resume_checkpoint"])
      : cause;
  });
  if (
    inPlace && tag !== "latest" &&
    (await findCheckpoint(source, { tag: "latest", full: true, log })).folder !== checkpoint.folder
  ) {
    throw error(`${source} has later checkpoints, which going on from ${tag} would overwrite. Set another run_id.`, [
      "run_id",
    ]);
  }
  return checkpoint;
}

async function initialize({ run, options }: Session, slots: Slots): Promise<Checkpoint | undefined> {
  const variables = variablesOf(run.model);
  for (
    const configured of [
      ...run.setup.config.model.options.initializers,
      ...options.initializer ? [options.initializer] : [],
    ]
  ) {
    try {
      const { weights = new Map() as Values, slots: stored, resumeFrom } = await (await configured.create())(run.model);
      if (resumeFrom) return await openCheckpoint(resumeFrom);
      checkFit(weights, new Map([...variables].filter(([name]) => weights.has(name))), configured.kind);
      for (const [name, { data }] of weights) run.backend.write(variables.get(name)!, data);
      if (stored) slots.restore(stored);
    } catch (error) {
      throw error instanceof ConfigError && !error.problems[0].origin ? configured.error(error.message) : error;
    }
  }
}

/** Makes the run's checkpoints those of a run that has come as far as `resumed`. */
async function adoptCheckpoints({ run }: Session, resumed: Checkpoint): Promise<void> {
  const source = runOf(resumed);
  const { positions, named } = listCheckpoints(source);
  const inPlace = isSameFolder(source, run.folder);
  for (const name of inPlace ? positions.slice(positions.indexOf(basename(resumed.folder)) + 1) : named) {
    const folder = join(checkpointsOf(source), name);
    const other = await openCheckpoint(folder).catch((error) =>
      error instanceof DamagedCheckpoint ? undefined : Promise.reject(error)
    );
    // Left in place, a damaged state would count as one of the two that are kept.
    if (inPlace && !other) await rename(folder, `${folder}.${Date.now()}.damaged`);
    if (!inPlace && other && other.manifest.position.update <= resumed.manifest.position.update) {
      await copyCheckpoint(folder, join(checkpointsOf(run.folder), name));
    }
  }
}

function announce({ run, position }: Session, { folder, manifest }: Checkpoint): void {
  const { log, config } = run.setup;
  log.info(`Resuming from ${folder}`);
  const changes = [
    positionName(manifest.position) !== positionName(position) &&
    `the batch size or the data (this is now ${positionName(position)})`,
    (manifest.config.seed ?? 0) !== config.seed && "the seed",
    JSON.stringify(manifest.backend.settings) !== JSON.stringify(run.backend.settings) &&
    `the backend (it was ${manifest.backend.description})`,
  ].filter(Boolean);
  if (changes.length > 0) {
    log.warn(`This run will not have the bits of an unbroken one, because of a change in ${changes.join(" and ")}.`);
  }
}
