import type { BuiltModel, Setup } from "../../core/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";
import { openFeeds, type Prepared } from "./feeds.ts";
import { createSource, type Source } from "./source.ts";

/** The answer to one request. */
export interface Loaded<Request> extends Prepared {
  readonly request: Request;
}

/** Loads the batches of a run. */
export interface Loader {
  /** `train`, or else the key of the first dataset. */
  readonly trainKey: string;
  readonly sources: Readonly<Record<string, Source>>;
  /** The batches in the order of their requests, of which a few are taken and worked on in advance. */
  stream<Request extends BatchRequest>(requests: Iterable<Request>): AsyncGenerator<Loaded<Request>>;
  close(): Promise<void>;
}

/** Opens the training set and the datasets with the given keys. */
export async function openLoader(setup: Setup, model: BuiltModel, keys: readonly string[]): Promise<Loader> {
  const { datasets, seed } = setup.config;
  const trainKey = Object.hasOwn(datasets, "train") ? "train" : Object.keys(datasets)[0];
  const feeds = await openFeeds(setup, [...new Set([trainKey, ...keys])], model);
  const sources: Record<string, Source> = {};
  for (const [key, feed] of feeds.byKey) {
    sources[key] = await createSource(feed, datasets[key], { key, seed, training: key === trainKey });
  }
  return {
    trainKey,
    sources,
    async *stream(requests) {
      for (const request of requests) yield { request, ...await feeds.load(request) };
    },
    close: feeds.close,
  };
}
