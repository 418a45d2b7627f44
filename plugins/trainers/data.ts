// The open datasets of a session, and the order in which their batches come.
import type { BuiltModel, ConfigMap, Ranks, Setup } from "../../core/mod.ts";
import { type Loaded, type Loader, openLoader } from "../loader/mod.ts";
import {
  type Evaluation,
  interleave,
  type InterleavedRequest,
  type Plan,
  planTraining,
  sequentialSampler,
} from "../samplers/mod.ts";
import type { TrainerOptions } from "./fields.ts";
import { type Hook, runsOn } from "./hooks.ts";
import { batchSizePerRank, boundsOf, shareOf } from "./shares.ts";

/** The batches of training and of the evaluations in between. */
export type Stream = AsyncGenerator<Loaded<InterleavedRequest>>;

/** The batches of a stream up to the last one of an update or an evaluation. */
export async function* nextGroup(stream: Stream): Stream {
  for (let last = false; !last;) {
    const { value } = await stream.next();
    last = value.request.last;
    yield value;
  }
}

/** Open datasets, with the course of training that they and the trainer's limits give. */
export class Data {
  readonly plan: Plan;
  readonly #batchSize: number;

  private constructor(readonly loader: Loader, options: TrainerOptions, private readonly ranks: Ranks) {
    this.#batchSize = batchSizePerRank(options, ranks.size);
    const { effective_batch_size: batchSize, max_epochs, max_updates = Infinity, max_samples = Infinity } = options;
    const updates = Math.min(max_updates, Math.floor(max_samples / batchSize));
    const limits = { maxEpochs: max_epochs, maxUpdates: updates < Infinity ? updates : undefined };
    this.plan = planTraining({ length: this.trainingSamples, batchSize, dropLast: true, ...limits });
  }

  /** Opens all datasets of `setup`. */
  static async open(setup: Setup, model: BuiltModel, options: TrainerOptions): Promise<Data> {
    return new Data(await openLoader(setup, model, Object.keys(setup.config.datasets)), options, setup.ranks);
  }

  /** The samples in an epoch, before those are dropped that fill no batch. */
  get trainingSamples(): number {
    return this.loader.sources[this.loader.trainKey].sampler.length;
  }

  /** The batches of the updates after `start`, with those of `hooks` where they are due. */
  training(start: number, hooks: readonly Hook[]): Stream {
    return this.#stream(start, hooks, false);
  }

  /** One pass for each of `hooks` that evaluates a dataset. */
  evaluation(hooks: readonly Hook[]): Stream {
    return this.#stream(0, hooks, true);
  }

  /** Whether a stream holds batches for `hook` on this rank. */
  feeds(hook: Hook): boolean {
    const [pass] = this.#passOf(hook);
    if (!pass || !runsOn(this.ranks, hook.callback)) return false;
    const [start, end] = boundsOf(this.ranks, Math.ceil(pass.sampler.length / pass.batchSize));
    return start < end;
  }

  /** Throws if one of `hooks` has no samples to evaluate. */
  checkEvaluated(hooks: readonly Hook[]): void {
    for (const hook of hooks) {
      const [pass] = this.#passOf(hook);
      if (pass?.sampler.length === 0) throw hook.configured.error(`the dataset "${pass.dataset}" has no samples`);
    }
  }

  /** The `written` config with the figures that its normalizers computed filled in. */
  withFigures(written: ConfigMap): ConfigMap {
    const datasets = Object.entries(written.datasets as Record<string, ConfigMap>).map(([key, dataset]) => {
      const field = dataset.dataset_normalizers ? "dataset_normalizers" : "normalizers";
      if (!dataset[field]) return [key, dataset];
      const chains = Object.entries(dataset[field]).map(([property, chain]) => {
        const filled = this.loader.sources[key]?.normalizers[property];
        return [property, !filled ? chain : Array.isArray(chain) ? filled : filled[0]];
      });
      return [key, { ...dataset, [field]: Object.fromEntries(chains) }];
    });
    return { ...written, datasets: Object.fromEntries(datasets) };
  }

  #passOf({ callback: { dataset }, configured, interval }: Hook): Evaluation[] {
    if (dataset === undefined) return [];
    const { length, sampler } = this.loader.sources[dataset];
    const batchSize = configured.options.batch_size ?? this.#batchSize;
    // The training set's sampler may repeat or leave out samples, which would bend a metric.
    const inOrder = dataset === this.loader.trainKey ? sequentialSampler(length) : sampler;
    return [{ dataset, sampler: inOrder, interval, batchSize }];
  }

  #stream(start: number, hooks: readonly Hook[], evaluationOnly: boolean): Stream {
    const { sources, trainKey: dataset } = this.loader;
    const train = { dataset, sampler: sources[dataset].sampler, microBatchSize: this.#batchSize };
    const fed = hooks.filter((hook) => this.feeds(hook));
    const evaluations = fed.flatMap((hook) => this.#passOf(hook));
    const requests = interleave({ plan: this.plan, start, train, evaluations, evaluationOnly });
    const isShared = ({ evaluation }: InterleavedRequest) =>
      evaluation === undefined || fed[evaluation].callback.onAllRanks === true;
    return this.loader.stream(shareOf(requests, this.ranks, isShared));
  }
}
