import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileError, type Log, tryLock } from "../../../core/mod.ts";
import { companionOf } from "./markers.ts";

/** Runs `work` as the only process that holds the lock called `role` of `target`, waiting for as long as it takes. */
export async function exclusively<Result>(
  { target, role, log }: { readonly target: string; readonly role: string; readonly log: Log },
  work: () => Promise<Result>,
): Promise<Result> {
  await mkdir(dirname(target), { recursive: true }).catch((error) => {
    throw fileError("create", dirname(target), error);
  });
  for (let attempt = 0;; attempt++) {
    const lock = await tryLock(companionOf(target, role));
    if (lock) return await work().finally(() => lock.release());
    if (attempt === 1) log.info(`Waiting for another process that is copying to ${target}`);
    // Two that try at the same moment can both fail, so they must not keep in step.
    await sleep(50 + 100 * Math.random());
  }
}
