// The training loop.
import { EddyError, fromFirstRank, messageOf, type Metrics } from "../../core/mod.ts";
import { positionName } from "../checkpoints/mod.ts";
import { agree, haveSameWeights } from "./agreement.ts";
import type { Session } from "./session.ts";
import { type Signals, watchSignals } from "./signals.ts";
import { prepare, start } from "./start.ts";
import type { Steps } from "./steps.ts";

const ALIKE = "Ranks need the same files and the same kind of hardware, a model that draws only from its scope, " +
  "and onAllRanks in a callback that changes weights.";

/** Trains until a limit, a callback or a signal ends it. */
export async function train(session: Session): Promise<Metrics> {
  const { run: { id, ranks, setup: { log } }, metrics } = session;
  const steps = await prepare(session);
  const resumed = await start(session, steps);
  const first = session.position.update;
  const signals = watchSignals(log, { interrupt: session.options.save_on_sigint });
  try {
    for (const { callback } of session.hooks) await callback.start?.();
    if (!await haveSameWeights(session)) throw new EddyError(`the ranks start from different weights. ${ALIKE}`);
    if (session.owesCallbacks) await session.fire(session.due);
    session.owesCallbacks = false;
    await agree(session, false);
    const interrupted = await loop(session, steps, signals);
    const wasFinished = session.position.update === first && resumed?.manifest.tags.includes("last");
    if (!interrupted && (!wasFinished || session.end.update === 0)) await finish(session);
    await agree(session, false);
    if (!await haveSameWeights(session)) {
      log.warn(`The ranks' weights have drifted apart; rank 0 saves its own. ${ALIKE}`);
    }
    const tags = interrupted ? ["signal_interrupt"] : session.stopped ? ["last", "early_exit"] : ["last"];
    const folder = await session.save.full(steps, tags);
    log.status("");
    const outcome = interrupted ? "Interrupted" : session.stopped ?? "Finished";
    log.info(`${outcome} at ${positionName(session.position)}. Checkpoint: ${folder}`);
    if (interrupted) log.info(`To go on, add run_id=${id} resume_run_id=${id}`);
    // A late signal must not kill the other ranks, and the run with them, while rank 0 is still saving.
    await agree(session, false);
  } catch (error) {
    // A backend that has failed throws the same error at each further call.
    const warn = (other: unknown) => other === error ? undefined : log.warn(messageOf(other));
    await rescue(session, steps, first, warn).catch(warn);
    throw error;
  } finally {
    signals.release();
  }
  metrics.showResults();
  return fromFirstRank(ranks, () => metrics.latest);
}

/** Returns whether a signal interrupted it. The last position is left for the caller to save. */
async function loop(session: Session, steps: Steps, signals: Signals): Promise<boolean> {
  const { hooks, metrics, save } = session;
  const goesOn = () => session.position.update < session.end.update && session.stopped === undefined;
  if (!goesOn()) return false;
  await metrics.commit(session.position);
  const stream = session.data.training(session.position.update, hooks);
  try {
    while (true) {
      await steps.take(stream);
      session.owesCallbacks = true;
      for (const { callback } of hooks) await callback.afterUpdate?.();
      await session.fire(session.due, stream);
      session.owesCallbacks = false;
      const interrupted = await agree(session, await signals.poll());
      if (!goesOn()) return false;
      if (interrupted) return true;
      await (save.due ? save.full(steps, []) : metrics.commit(session.position));
    }
  } finally {
    await stream.return(undefined);
  }
}

/** Fires the callbacks that have no interval, or all of them in a run of no updates. */
async function finish(session: Session): Promise<void> {
  await session.catchUp();
  await session.fire(session.hooks.filter(({ interval }) => !interval || session.end.update === 0));
  for (const { callback } of session.hooks) await callback.finish?.();
}

/** After an error, saves the updates done since the `first`. */
async function rescue(session: Session, steps: Steps, first: number, warn: (error: unknown) => void): Promise<void> {
  const { log } = session.run.setup;
  // What has kept one checkpoint from being saved, such as a full disk, would do so again.
  if (session.save.hasFailed) return;
  // Should an unread update have diverged, this takes the position back to before it.
  await session.catchUp().catch(warn);
  if (session.position.update === first) return;
  log.info(`The state before the error is in ${await session.save.full(steps, ["error"])}`);
}
