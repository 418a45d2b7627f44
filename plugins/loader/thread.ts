// One worker thread, as the main thread sees it.
import { Worker } from "node:worker_threads";
import { EddyError, type Log, messageOf } from "../../core/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";
import { nameOf } from "./batching.ts";
import type { Prepared } from "./feeds.ts";
import { type Assignment, type Order, type Report, WORKER_URL } from "./worker.ts";

/** How long a worker gets to finish its batch and close its datasets. */
const GRACE_MILLISECONDS = 2000;

// A worker cannot be started from an http URL, but it can import one.
const STUB = `data:text/javascript,${
  encodeURIComponent(`import { serve } from ${JSON.stringify(WORKER_URL)}; serve();`)
}`;

/** A running worker. */
export interface Thread {
  /** The number of requests that it has not answered yet. */
  readonly backlog: number;
  load(request: BatchRequest): Promise<Prepared>;
  close(): Promise<void>;
}

/** Starts a worker. It takes requests at once; `name` is for errors. */
export function startThread(name: string, assignment: Assignment, log: Pick<Log, "warn" | "debug">): Thread {
  const waiting: (PromiseWithResolvers<Prepared> & { request: BatchRequest })[] = [];
  const ended = Promise.withResolvers<void>();
  const worker = new Worker(new URL(STUB));
  const send = (order: Order) => worker.postMessage(order);
  let failure: EddyError | undefined;

  function end(error: EddyError): void {
    failure ??= error;
    for (const { reject } of waiting.splice(0)) reject(failure);
    worker.unref();
    ended.resolve();
  }
  function die(reason: string): void {
    const task = waiting.length > 0 ? ` on ${nameOf(waiting[0].request)}` : "";
    end(new EddyError(`${name} died${task}: ${reason}\nWith num_workers=0 the data is loaded in the main thread.`));
  }

  worker.on("error", (error) => die(messageOf(error)));
  worker.on("exit", (code) => die(`it exited with code ${code}`));
  worker.on("message", (report: Report) => {
    if (report.type === "loaded") waiting.shift()?.resolve(report.result);
    else if (report.type === "failed") waiting.shift()?.reject(new EddyError(report.message));
    else if (report.type === "died") die(report.message);
    else if (report.type === "closed") ended.resolve();
    else log[report.type](report.message);
    // An idle worker does not keep the process alive, even if nobody closes it.
    if (waiting.length === 0) worker.unref();
  });
  worker.unref();
  try {
    send({ type: "open", assignment });
  } catch (error) {
    die(`it could not be handed the config and the results of context.once: ${messageOf(error)}`);
  }

  return {
    get backlog() {
      return waiting.length;
    },
    load({ dataset, indices, epoch, first }) {
      if (failure) return Promise.reject(failure);
      const entry = { ...Promise.withResolvers<Prepared>(), request: { dataset, indices, epoch, first } };
      send({ type: "load", request: entry.request });
      if (waiting.push(entry) === 1) worker.ref();
      return entry.promise;
    },
    async close() {
      if (!failure) send({ type: "close" });
      const deadline = setTimeout(ended.resolve, GRACE_MILLISECONDS);
      await ended.promise;
      clearTimeout(deadline);
      end(new EddyError("the loader is closed"));
      // Not awaited: a worker that is stuck in a native call cannot be stopped.
      worker.terminate().catch(() => {});
    },
  };
}
