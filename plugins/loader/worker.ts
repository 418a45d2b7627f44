// The inside of a worker thread. It builds the datasets again from the config and answers requests in their order.
import process from "node:process";
import { parentPort } from "node:worker_threads";
import { buildModel, type Log, messageOf, type Recipe, setUpAgain } from "../../core/mod.ts";
import type { ArrayData, Batch } from "../../core/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";
import { type Feeds, openFeeds, type Prepared } from "./feeds.ts";

/** Where a worker finds `serve`. */
export const WORKER_URL: string = import.meta.url;

/** What a worker builds. */
export interface Assignment {
  readonly recipe: Recipe;
  readonly keys: readonly string[];
  /** Whether the model has a `prepare`. */
  readonly prepares: boolean;
}

/** A message to a worker. */
export type Order =
  | { readonly type: "open"; readonly assignment: Assignment }
  | { readonly type: "load"; readonly request: BatchRequest }
  | { readonly type: "close" };

/** A message from a worker. It answers each `load` with `loaded` or `failed`. */
export type Report =
  | { readonly type: "loaded"; readonly result: Prepared }
  | { readonly type: "failed" | "died" | "warn" | "debug"; readonly message: string }
  | { readonly type: "closed" };

function report(message: Report, transfer: ArrayBuffer[] = []): void {
  parentPort!.postMessage(message, transfer);
}

/** Makes this thread a worker. */
export function serve(): void {
  const die = (message: string) => report({ type: "died", message });
  process.on("uncaughtException", (error) => die(`uncaught error: ${messageOf(error)}`));
  process.on("unhandledRejection", (error) => die(`uncaught error: ${messageOf(error)}`));
  process.on("exit", (code) => die(`it exited with code ${code}`));

  let feeds: Feeds | undefined;
  let closing = false;
  async function obey(order: Order): Promise<void> {
    if (order.type === "open") {
      feeds = await open(order.assignment).catch((error) => void die(`it could not start: ${messageOf(error)}`));
    } else if (order.type === "close") {
      await feeds?.close();
      report({ type: "closed" });
    } else if (feeds && !closing) await answer(feeds, order.request);
  }
  let done = Promise.resolve();
  parentPort!.on("message", (order: Order) => {
    closing ||= order.type === "close";
    done = done.then(() => obey(order));
  });
}

async function open({ recipe, keys, prepares }: Assignment): Promise<Feeds> {
  // While it builds the same parts, the worker has nothing to say that the main thread has not said.
  let built = false;
  const forward = (type: "warn" | "debug") => (message: string) => void (built && report({ type, message }));
  const log: Log = {
    warn: forward("warn"),
    info: forward("debug"),
    debug: forward("debug"),
    status() {},
    interactive: false,
  };
  const setup = await setUpAgain(recipe, log);
  const feeds = await openFeeds(setup, keys, prepares ? await buildModel(setup.config.model, setup.config.seed) : {});
  built = true;
  return feeds;
}

async function answer(feeds: Feeds, request: BatchRequest): Promise<void> {
  try {
    const { batch, prepared, seconds } = await feeds.load(request);
    const copies = new Map<ArrayData, ArrayData>();
    const result = { batch: copied(batch, copies), prepared: copied(prepared, copies), seconds };
    report({ type: "loaded", result }, [...copies.values()].map(({ buffer }) => buffer as ArrayBuffer));
  } catch (error) {
    report({ type: "failed", message: messageOf(error) });
  }
}

/** A transfer empties a buffer for its owner, and any array of a batch may still belong to a dataset or a cache. */
function copied(batch: Batch, copies: Map<ArrayData, ArrayData>): Batch {
  return Object.fromEntries(
    Object.entries(batch).map(([key, { data, shape }]) => {
      // A `Buffer` is a `Uint8Array` whose `slice` does not copy.
      if (!copies.has(data)) copies.set(data, data instanceof Uint8Array ? new Uint8Array(data) : data.slice());
      return [key, { data: copies.get(data)!, shape }];
    }),
  );
}
