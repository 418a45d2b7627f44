import { EddyError, type Log } from "../../core/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";
import { nameOf } from "./batching.ts";
import type { Prepared } from "./feeds.ts";
import { startThread, type Thread } from "./thread.ts";
import type { Assignment } from "./worker.ts";

const PREFETCH_PER_WORKER = 3;
const PATIENCE_SECONDS = 60;

/** The answer to one request. */
export interface Loaded<Request> extends Prepared {
  /** What was asked for. */
  readonly request: Request;
}

/** Answers requests in their order. */
export interface Pool {
  stream<Request extends BatchRequest>(requests: Iterable<Request>): AsyncGenerator<Loaded<Request>>;
  close(): Promise<void>;
}

/** What a pool works with. */
export interface PoolOptions {
  /** The number of workers. */
  readonly size: number;
  readonly log: Log;
  /** Loads in this thread. */
  load(request: BatchRequest): Promise<Prepared>;
  assignment(): Assignment;
}

/** Workers that start after the first batch, which this thread loads itself so that nobody waits for them. */
export function createPool({ size, log, load, assignment }: PoolOptions): Pool {
  const threads: Thread[] = [];
  const warned = new Set<string>();
  const forwarded = {
    debug: (message: string) => log.debug(message),
    warn(message: string) {
      if (!warned.has(message)) log.warn(message);
      warned.add(message);
    },
  };
  let starter: ReturnType<typeof setTimeout> | undefined;
  let closed = false;

  function start(): void {
    while (threads.length < size) threads.push(startThread(`loader worker ${threads.length}`, assignment(), forwarded));
  }

  function submit<Request extends BatchRequest>(request: Request) {
    if (closed) throw new EddyError("the loader is closed");
    const inline = size === 0 || starter === undefined;
    if (!inline) start();
    const result = inline ? load(request) : threads.reduce((a, b) => b.backlog < a.backlog ? b : a).load(request);
    // It is awaited in its turn, or never if the stream is left early.
    result.catch(() => {});
    return { request, result };
  }

  async function receive<Request extends BatchRequest>({ request, result }: ReturnType<typeof submit<Request>>) {
    const complain = () => log.warn(`still waiting after ${PATIENCE_SECONDS} s for ${nameOf(request)}`);
    const timer = setTimeout(complain, 1000 * PATIENCE_SECONDS);
    try {
      return { ...await result, request };
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    async *stream<Request extends BatchRequest>(requests: Iterable<Request>) {
      const queue: ReturnType<typeof submit<Request>>[] = [];
      for (const request of requests) {
        queue.push(submit(request));
        if (starter !== undefined && queue.length <= size * PREFETCH_PER_WORKER) continue;
        const loaded = await receive(queue.shift()!);
        starter ??= setTimeout(() => closed || start());
        yield loaded;
      }
      while (queue.length > 0) yield await receive(queue.shift()!);
    },
    async close() {
      closed = true;
      await Promise.all(threads.splice(0).map((thread) => thread.close()));
    },
  };
}
