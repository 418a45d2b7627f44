// The datasets of a run with their pipelines, as each thread opens them.
import { type Batch, ConfigError, type Model, type Normalizer, type Pipeline, type Setup } from "../../core/mod.ts";
import { suggest } from "../../core/mod.ts";
import { type OpenDataset, openDataset } from "../datasets/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";
import { type Batcher, type Collated, createBatcher, failure, nameOf } from "./batching.ts";

/** One open dataset and what belongs to it. */
export interface Feed {
  readonly dataset: OpenDataset;
  readonly pipeline?: Pipeline;
  readonly batcher: Batcher;
  /** Of the properties that are read. */
  readonly normalizers: ReadonlyMap<string, readonly Normalizer[]>;
}

/** A batch that is ready for the model. */
export interface Prepared extends Collated {
  /** What the model's `prepare` returned for it. */
  readonly prepared: Batch;
}

/** The open datasets of one thread. */
export interface Feeds {
  readonly byKey: ReadonlyMap<string, Feed>;
  load(request: BatchRequest): Promise<Prepared>;
  close(): Promise<void>;
}

/** Opens the datasets with these keys, of which the first is the training set. */
export async function openFeeds(
  setup: Setup,
  keys: readonly string[],
  model: Pick<Model, "prepare">,
): Promise<Feeds> {
  const { datasets, seed } = setup.config;
  const byKey = new Map<string, Feed>();
  const opened: OpenDataset[] = [];
  const close = async () => void await Promise.all(opened.splice(0).map((dataset) => dataset.close?.()));

  async function openFeed(key: string): Promise<Feed> {
    if (!Object.hasOwn(datasets, key)) throw unknownKey(key, Object.keys(datasets));
    const { options } = datasets[key];
    const pipeline = await options.pipeline?.create();
    const dataset = await openDataset(datasets[key], { trainingSet: opened[0], properties: pipeline?.properties });
    opened.push(dataset);
    let batcher: Batcher;
    try {
      batcher = createBatcher(dataset, seed, pipeline);
    } catch (error) {
      throw error instanceof ConfigError ? options.pipeline!.error(error.message) : error;
    }
    const normalizers = new Map<string, readonly Normalizer[]>();
    for (const name of batcher.properties) {
      if (Object.hasOwn(options.normalizers, name)) normalizers.set(name, await dataset.normalizersOf(name));
    }
    return { dataset, pipeline, batcher, normalizers };
  }

  async function load(request: BatchRequest): Promise<Prepared> {
    const feed = byKey.get(request.dataset);
    if (!feed) throw unknownKey(request.dataset, keys);
    const { batch, seconds } = await feed.batcher.load(request);
    const started = performance.now();
    try {
      const prepared = model.prepare?.(batch) ?? {};
      return {
        batch,
        prepared,
        seconds: { ...seconds, collate: seconds.collate + (performance.now() - started) / 1e3 },
      };
    } catch (error) {
      throw failure(nameOf(request), error);
    }
  }

  try {
    for (const key of keys) byKey.set(key, await openFeed(key));
  } catch (error) {
    await close();
    throw error;
  }
  return { byKey, load, close };
}

function unknownKey(key: string, known: readonly string[]): ConfigError {
  return new ConfigError(`"${key}" is not one of the datasets. ${suggest(key, known)}`);
}
