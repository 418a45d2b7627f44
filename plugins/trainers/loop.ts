// The training loop, and its counterpart that only evaluates.
import { messageOf, type Metrics } from "../../core/mod.ts";
import { openCheckpoint, positionName } from "../checkpoints/mod.ts";
import { Optimization } from "./optimization.ts";
import type { Session } from "./session.ts";
import { type Signals, watchSignals } from "./signals.ts";
import { loadWeights, start } from "./start.ts";
import { Steps } from "./steps.ts";

/** Trains until a limit, a callback or a signal ends it. */
export async function train(session: Session): Promise<Metrics> {
  const { run: { setup, model }, options, plan, metrics } = session;
  const steps = new Steps(session, await Optimization.create(model, plan));
  await session.createCallbacks({ defaults: true });
  const signals = watchSignals(setup.log, { interrupt: options.save_on_sigint });
  try {
    const resumed = await start(session, steps.optimization.slots);
    const first = session.position.update;
    steps.restoreFailures(resumed?.state.failures ?? 0);
    for (const { callback } of session.hooks) await callback.start?.();
    try {
      await session.fireNow(session.hooks.filter(({ id }) => resumed?.state.owing.includes(id)));
      const signal = await loop(session, steps, signals);
      const alreadyFinished = session.position.update === first && resumed?.checkpoint.manifest.tags.includes("last");
      if (!signal && !alreadyFinished) await finish(session);
      const tags = signal ? ["signal_interrupt"] : session.stopped ? ["last", "early_exit"] : ["last"];
      const folder = await settle(session, steps, tags);
      const outcome = signal ? `Interrupted; resume_run_id=${session.run.id} goes on` : session.stopped ?? "Finished";
      setup.log.status("");
      setup.log.info(`${outcome} at ${positionName(session.position)}. Checkpoint: ${folder}`);
    } catch (error) {
      if (session.position.update > first) await rescue(session, steps);
      throw error;
    }
  } finally {
    signals.release();
  }
  metrics.showResults();
  return metrics.latest;
}

/** Returns the signal that interrupted it, if one did. The last position is left for the caller to settle. */
async function loop(session: Session, steps: Steps, signals: Signals): Promise<string | undefined> {
  const { hooks, plan } = session;
  const goesOn = () => session.position.update < plan.totalUpdates && session.stopped === undefined;
  if (!goesOn()) return undefined;
  await session.metrics.commit(session.position);
  const stream = session.stream(hooks, { evaluationOnly: false });
  try {
    while (true) {
      await steps.take(stream);
      session.owing = hooks.filter(({ interval }) => interval && plan.isDue(interval, session.position.update));
      for (const { callback } of hooks) await callback.afterUpdate?.();
      await session.fireOwing(stream);
      if (!goesOn()) return undefined;
      const signal = await signals.poll();
      if (signal) return signal;
      await (session.save.due ? settle(session, steps, []) : session.metrics.commit(session.position));
    }
  } finally {
    await stream.return(undefined);
  }
}

/** Fires the callbacks that have no interval, or all of them in a run of no updates. */
async function finish(session: Session): Promise<void> {
  await session.catchUp();
  await session.fireNow(session.hooks.filter(({ interval }) => !interval || session.plan.totalUpdates === 0));
  for (const { callback } of session.hooks) await callback.finish?.();
}

/** Writes the metrics and the full state of the current position. */
async function settle(session: Session, steps: Steps, tags: readonly string[]): Promise<string> {
  await session.catchUp();
  await session.metrics.commit(session.position);
  return session.save.full(steps.optimization.slots, steps.failures, tags);
}

/** Saves what can be saved after an error, which stays the one that is reported. */
async function rescue(session: Session, steps: Steps): Promise<void> {
  const { log } = session.run.setup;
  try {
    // Should an unread update have diverged, this takes the position back to before it.
    await session.catchUp().catch((error) => log.warn(messageOf(error)));
    if (session.position.update > 0) {
      log.info(`The state before the error is in ${await settle(session, steps, ["error"])}`);
    }
  } catch (error) {
    log.debug(`The state before the error could not be saved: ${messageOf(error)}`);
  }
}

/** Fires each evaluating callback once on the weights of the checkpoint in `folder`. */
export async function evaluate(session: Session, folder: string): Promise<Metrics> {
  const { run, metrics } = session;
  await session.createCallbacks({ defaults: false });
  const hooks = session.hooks.filter(({ callback }) => callback.dataset !== undefined);
  if (hooks.length === 0) {
    const example = "+trainer.callbacks.0={kind:callbacks.OfflineLoss,dataset_key:test}";
    throw run.setup.config.trainer.error(`no callback evaluates a dataset. Add one, such as '${example}'.`, [
      "callbacks",
    ]);
  }
  const checkpoint = await openCheckpoint(folder);
  const used = hooks.map(({ callback }) => callback.evaluates);
  session.weights = new Map([...session.weights].filter(([set]) => used.includes(set)));
  // Falling back on the model's weights would give a wrong figure under the right name.
  for (const set of session.weights.keys()) if (!checkpoint.has(set)) await checkpoint.tensors(set);
  await loadWeights(session, checkpoint);
  session.position = checkpoint.manifest.position;
  await run.claimFolder(session.config);
  await metrics.open(session.config, session.position);
  run.setup.log.info(`Evaluating ${folder} into ${run.folder}`);
  for (const { callback } of hooks) await callback.start?.();
  session.end = session.position;
  await session.fireNow(hooks);
  await metrics.commit(session.position);
  metrics.showResults();
  return metrics.latest;
}
