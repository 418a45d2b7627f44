// Where a run starts: fresh, from the weights that initializers give, or from a full state.
import {
  type BuiltModel,
  ConfigError,
  fromFirstRank,
  type RunConfig,
  type Values,
  type Variable,
} from "../../core/mod.ts";
import { checkFit, type Checkpoint, openCheckpoint, variablesOf } from "../checkpoints/mod.ts";
import { checkSameData } from "./agreement.ts";
import type { TrainerOptions } from "./fields.ts";
import { Optimization } from "./optimization.ts";
import { adoptCheckpoints, announce, findResumed, runOf } from "./resume.ts";
import type { SavedState } from "./saver.ts";
import type { Session } from "./session.ts";
import type { Slots } from "./slots.ts";
import { Steps } from "./steps.ts";

/** Finds what is wrong with a training before any data is opened. */
export async function check(
  config: RunConfig,
  model: BuiltModel,
  options: TrainerOptions,
  ranks: number,
): Promise<void> {
  const { effective_batch_size: total } = options;
  if (total % ranks !== 0) {
    const fault = `is ${total} for all ranks together, which ${ranks} ranks cannot share equally`;
    const mend = `Make it a multiple of ${ranks}, such as ${ranks * Math.ceil(total / ranks)}`;
    throw config.trainer.error(`${fault}. ${mend}, or change the number of ranks.`, ["effective_batch_size"]);
  }
  await Optimization.create(model);
}

/** Builds all that training needs, without touching the run's folder. */
export async function prepare(session: Session): Promise<Steps> {
  const { run: { setup, model }, options: { effective_batch_size: batchSize } } = session;
  await check(setup.config, model, session.options, setup.ranks.size);
  await session.openData(setup);
  await checkSameData(session);
  const { plan, trainingSamples, loader } = session.data;
  if (trainingSamples < batchSize && plan.totalUpdates > 0) {
    const message = `is ${batchSize}, but the dataset "${loader.trainKey}" has only ${trainingSamples} samples`;
    throw setup.config.trainer.error(message, ["effective_batch_size"]);
  }
  const steps = new Steps(session, await Optimization.create(model, plan));
  await session.createCallbacks({ defaults: true });
  session.data.checkEvaluated(session.hooks);
  return steps;
}

/** Claims the run's folder and puts all state in place. Returns the full state that it goes on from, if any. */
export async function start(session: Session, steps: Steps): Promise<Checkpoint | undefined> {
  const { run, options: { start_at_epoch }, data: { plan } } = session;
  const checkpoint = await resumedByAll(session) ?? await initialize(session, steps.optimization.slots);
  if (checkpoint && start_at_epoch !== undefined) {
    const message = "cannot be used with a resume, which has a position of its own";
    throw run.setup.config.trainer.error(message, ["start_at_epoch"]);
  }
  await loadWeights(session, checkpoint);
  const update = checkpoint?.manifest.position.update ?? (start_at_epoch ?? 0) * plan.updatesPerEpoch;
  session.position = plan.positionAt(update);
  await run.claimFolder(session.config);
  if (checkpoint) await restore(session, steps, checkpoint);
  await session.metrics.open(session.config, session.position, checkpoint && runOf(checkpoint));
  return checkpoint;
}

/** Loads the model's weights from `checkpoint`, and each set of stand-ins from there too or else from the model. */
export async function loadWeights({ run, weights }: Session, checkpoint: Checkpoint | undefined): Promise<void> {
  const variables = variablesOf(run.model);
  const load = async (set: string, targets: Iterable<readonly [Variable, Variable]>) => {
    const values = await checkpoint!.tensors(set);
    checkFit(values, variables, checkpoint!.folder);
    for (const [own, target] of targets) run.backend.write(target, values.get(own.name)!.data);
  };
  // A checkpoint may have kept only stand-ins. Their files hold the rest of the model too.
  const whole = ["model", ...weights.keys()].find((set) => checkpoint?.has(set));
  if (checkpoint) await load(whole ?? "model", [...variables.values()].map((own) => [own, own]));
  for (const [set, standIns] of weights) {
    if (checkpoint?.has(set)) {
      await load(set, standIns);
      continue;
    }
    if (checkpoint) run.setup.log.warn(`${checkpoint.folder} holds no "${set}", which starts as the model's weights.`);
    const data = await run.backend.read([...standIns.keys()]);
    [...standIns.values()].forEach((standIn, index) => run.backend.write(standIn, data[index]));
  }
}

/** Rank 0 holds the folder's lock, and so chooses for all. */
async function resumedByAll({ run }: Session): Promise<Checkpoint | undefined> {
  const own = run.ranks.rank === 0 ? await findResumed(run) : undefined;
  const folder = await fromFirstRank(run.ranks, () => own?.folder);
  return own ?? (folder === undefined ? undefined : openCheckpoint(folder));
}

async function restore(session: Session, steps: Steps, checkpoint: Checkpoint): Promise<void> {
  const state = await checkpoint.state() as SavedState;
  session.run.backend.adopt?.(checkpoint.manifest.backend.settings);
  announce(session, checkpoint, state.ranks ?? 1);
  if (session.run.ranks.rank === 0) await adoptCheckpoints(session.run, checkpoint);
  steps.restore(await checkpoint.tensors("optimizer"), state.failures);
  for (const { id, callback } of session.hooks) {
    if (Object.hasOwn(state.callbacks, id)) callback.state?.load(state.callbacks[id]);
  }
  session.owesCallbacks = state.owes_callbacks;
  session.save.keep(checkpoint.manifest.keep);
}

/** Applies the initializers in order. One of them may name a full state to go on from instead. */
async function initialize({ run, options }: Session, slots: Slots): Promise<Checkpoint | undefined> {
  const variables = variablesOf(run.model);
  const initializers = run.setup.config.model.options.initializers.concat(options.initializer ?? []);
  for (const configured of initializers) {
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
