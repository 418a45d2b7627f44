import type { BuiltModel, Setup } from "../../core/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";
import { openFeeds } from "./feeds.ts";
import { createPool, type Loaded } from "./pool.ts";
import { createSource, type Source } from "./source.ts";

/** Loads the batches of a run. */
export interface Loader {
  /** `train`, or else the key of the first dataset. */
  readonly trainKey: string;
  /** The open datasets by key. */
  readonly sources: Readonly<Record<string, Source>>;
  /** The batches in the order of their requests, of which a few for each worker are taken and loaded in advance. */
  stream<Request extends BatchRequest>(requests: Iterable<Request>): AsyncGenerator<Loaded<Request>>;
  /** Stops the workers and closes the datasets. */
  close(): Promise<void>;
}

/** Few, since the CPU backend wants all cores and each worker holds its own copy of the datasets. */
function defaultWorkers(cores: number): number {
  return Math.min(4, Math.max(1, Math.floor(cores / 2)));
}

/** Opens the training set and the datasets with the given keys. Workers build `model` again from the config. */
export async function openLoader(setup: Setup, model: BuiltModel, keys: readonly string[]): Promise<Loader> {
  const { datasets, seed, num_workers = defaultWorkers(setup.seat.cores) } = setup.config;
  const trainKey = Object.hasOwn(datasets, "train") ? "train" : Object.keys(datasets)[0];
  const allKeys = [...new Set([trainKey, ...keys])];
  const feeds = await openFeeds(setup, allKeys, model);
  const sources: Record<string, Source> = {};
  try {
    for (const [key, feed] of feeds.byKey) {
      sources[key] = await createSource(feed, datasets[key], { key, seed, training: key === trainKey });
    }
  } catch (error) {
    await feeds.close();
    throw error;
  }
  const pool = createPool({
    size: num_workers,
    log: setup.log,
    load: feeds.load,
    assignment: () => ({ recipe: setup.recipe(), keys: allKeys, prepares: model.prepare !== undefined }),
  });
  return { trainKey, sources, stream: pool.stream, close: () => pool.close().finally(feeds.close) };
}
