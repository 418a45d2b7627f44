// What keeps the ranks of a run in step. For a single process all of it costs nothing.
import { createHash } from "node:crypto";
import { differenceBetween, EddyError } from "../../core/mod.ts";
import type { Session } from "./session.ts";

/**
 * Lets all ranks know what any of them wants at this position: a stop, a save or a warning shown. Returns whether any
 * was `interrupted`. Saves by the clock need no agreement, since rank 0 alone writes and the others wait for it.
 */
export async function agree(session: Session, interrupted: boolean): Promise<boolean> {
  const { run: { ranks, setup: { log }, takeWarnings }, stopped, save } = session;
  if (ranks.size === 1) return interrupted;
  const own = { interrupted, stopped, saves: save.handOver(), warnings: takeWarnings() };
  const all = await ranks.gather(own);
  for (const { stopped, saves, warnings } of all) {
    if (stopped !== undefined) session.stop(stopped);
    if (ranks.rank > 0) continue;
    if (saves) save.state(saves);
    for (const warning of warnings) log.warn(warning);
  }
  return all.some(({ interrupted }) => interrupted);
}

/** Throws unless all ranks have opened the same data. Equal configs can still name files that differ by machine. */
export async function checkSameData({ run, datasetLengths, config }: Session): Promise<void> {
  const difference = await differenceBetween(run.ranks, { length: datasetLengths, datasets: config.datasets });
  if (!difference) return;
  const fault = `${difference.path.join(".")} is ${difference.text}`;
  throw new EddyError(`the ranks have different data: ${fault}. Give all machines the same files.`);
}

/** Whether all ranks hold the same weights, bit for bit. */
export async function haveSameWeights({ run: { ranks, model, backend } }: Session): Promise<boolean> {
  if (ranks.size === 1) return true;
  const hash = createHash("sha256");
  for (const data of await backend.read([...model.parameters.values()])) hash.update(data);
  return new Set(await ranks.gather(hash.digest("base64"))).size === 1;
}
