// A thread that converts one case after the other.
import { parentPort, Worker } from "node:worker_threads";
import { EddyError, messageOf } from "../../../core/mod.ts";
import type { Job } from "./layout.ts";
import { LAYOUTS } from "./layouts.ts";

/** How a job ended; well, if both are absent. */
export interface Outcome {
  readonly leftOut?: string;
  readonly failure?: string;
}

/** Converts one case in this thread. */
export async function convert(dataset: string, job: Job): Promise<Outcome> {
  try {
    return { leftOut: await LAYOUTS[dataset].convert(job) ?? undefined };
  } catch (error) {
    return { failure: messageOf(error) };
  }
}

/** Makes this thread a worker. */
export function serve(): void {
  parentPort!.on("message", async ({ dataset, job }) => parentPort!.postMessage(await convert(dataset, job)));
}

/** Starts a worker, which takes one job at a time. */
export function startWorker(): { convert: typeof convert; close(): void } {
  // A worker cannot be started from an http URL, but it can import one.
  const source = `import { serve } from ${JSON.stringify(import.meta.url)}; serve();`;
  const worker = new Worker(new URL(`data:text/javascript,${encodeURIComponent(source)}`));
  let answer = (_: Outcome) => {};
  const death = new Promise<string>((resolve) => {
    worker.on("error", (error) => resolve(messageOf(error))).on("exit", (code) => resolve(`exit code ${code}`));
  });
  worker.on("message", (outcome: Outcome) => answer(outcome));
  return {
    convert: (dataset, job) =>
      new Promise((resolve, reject) => {
        answer = resolve;
        death.then((why) => reject(new EddyError(`a worker died on ${job.name}: ${why}. Try fewer workers.`)));
        worker.postMessage({ dataset, job });
      }),
    close: () => void worker.terminate(),
  };
}
