// What training and evaluation share: the data, the callbacks, the metrics and the model in evaluation mode.
import type { Batch, ConfigMap, Loss, NdArray, Position, Registries, Run, Training, Weights } from "../../core/mod.ts";
import { type Loaded, type Loader, openLoader } from "../loader/mod.ts";
import { type Evaluation, interleave, type InterleavedRequest, type Plan, planTraining } from "../samplers/mod.ts";
import { Evaluator } from "./evaluator.ts";
import { microBatchSize, type TrainerOptions } from "./fields.ts";
import { Forward } from "./forward.ts";
import { createHooks, type Hook, weightSets } from "./hooks.ts";
import { Journal } from "./journal.ts";
import { Programs } from "./programs.ts";
import { Saver } from "./saver.ts";
import { storedConfig } from "./stored_config.ts";

/** Makes the loss of a trainer, once the training set is open. */
export type LossMaker = (needs: Registries["losses"]["needs"]) => Loss | Promise<Loss>;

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

/** One run, as its callbacks see it and its loop drives it. */
export class Session implements Training {
  position: Position;
  end: Position;
  readonly plan: Plan;
  readonly config: ConfigMap;
  readonly datasetLengths: Record<string, number>;
  readonly metrics: Journal;
  readonly save: Saver = new Saver(this);
  readonly programs: Programs;
  hooks: readonly Hook[] = [];
  weights: ReadonlyMap<string, Weights> = new Map();
  /** Callbacks that are due at this position and have not had their turn. */
  owing: Hook[] = [];
  /** Why a callback has ended the run, if one has. */
  stopped?: string;
  catchUp: () => Promise<void> = () => Promise.resolve();
  readonly #evaluator: Evaluator;

  private constructor(
    readonly run: Run,
    readonly options: TrainerOptions,
    readonly loader: Loader,
    readonly forward: Forward,
  ) {
    const { effective_batch_size: batchSize, max_epochs, max_updates = Infinity, max_samples = Infinity } = options;
    const updates = Math.min(max_updates, Math.floor(max_samples / batchSize));
    const { length } = loader.sources[loader.trainKey].sampler;
    const maxUpdates = updates < Infinity ? updates : undefined;
    this.plan = planTraining({ length, batchSize, dropLast: true, maxEpochs: max_epochs, maxUpdates });
    [this.position, this.end] = [this.plan.positionAt(0), this.plan.positionAt(this.plan.totalUpdates)];
    this.config = storedConfig(run.setup, loader);
    this.datasetLengths = Object.fromEntries(Object.entries(loader.sources).map(([key, { length }]) => [key, length]));
    this.metrics = new Journal(run);
    this.programs = new Programs(run.backend);
    this.#evaluator = new Evaluator(forward, this.programs, run.setup.config.seed, (name) => this.weights.get(name)!);
  }

  /** Opens a session for the time that `work` takes. */
  static async use<Result>(
    run: Run,
    options: TrainerOptions,
    makeLoss: LossMaker,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const { config } = run.setup;
    const loader = await openLoader(run.setup, run.model, Object.keys(config.datasets));
    let session: Session | undefined;
    try {
      const loss = await makeLoss({ denormalize: loader.sources[loader.trainKey].denormalizeInGraph });
      session = new Session(
        run,
        options,
        loader,
        new Forward(run.model, loss, options, config.model.options.forward_properties),
      );
      return await work(session);
    } finally {
      const closing = [loader, session?.metrics, ...session?.hooks.map(({ callback }) => callback) ?? []];
      for (const result of await Promise.allSettled(closing.map(async (part) => await part?.close?.()))) {
        if (result.status === "rejected") run.setup.log.warn(result.reason.message);
      }
    }
  }

  /** Builds the callbacks of the config and, for training, the default ones. */
  async createCallbacks({ defaults }: { defaults: boolean }): Promise<void> {
    this.hooks = await createHooks(this, this.options, { defaults });
    this.weights = weightSets(this.hooks);
    for (const { callback: { dataset }, configured } of this.hooks) {
      if (dataset === undefined || this.loader.sources[dataset].sampler.length > 0) continue;
      throw configured.error(`the dataset "${dataset}" has no samples to evaluate`);
    }
  }

  /** The batches from the current position on, or with `evaluationOnly` one pass for each of `hooks`. */
  stream(hooks: readonly Hook[], { evaluationOnly }: { evaluationOnly: boolean }): Stream {
    const { sources, trainKey } = this.loader;
    const batchSize = microBatchSize(this.options);
    const evaluations = hooks.flatMap(({ callback: { dataset }, configured, interval }): Evaluation[] =>
      dataset === undefined ? [] : [{
        dataset,
        sampler: sources[dataset].sampler,
        interval,
        batchSize: configured.options.batch_size ?? batchSize,
      }]
    );
    const train = { dataset: trainKey, sampler: sources[trainKey].sampler, microBatchSize: batchSize };
    return this.loader.stream(
      interleave({ plan: this.plan, start: this.position.update, train, evaluations, evaluationOnly }),
    );
  }

  /** Gives the callbacks that are `owing` their turns. Those that evaluate take their batches from `stream`. */
  async fireOwing(stream: Stream): Promise<void> {
    if (this.owing.length > 0) await this.catchUp();
    for (; this.owing.length > 0; this.owing.shift()) {
      const [{ callback }] = this.owing;
      const group = callback.dataset === undefined ? undefined : nextGroup(stream);
      await callback.fire?.(this.#batchesOf(group));
      // A callback may have stopped short of its last batch, and the rest must not be trained on.
      for await (const _ of group ?? []);
      if (group) this.metrics.showEvaluation(this.position, { later: this.position.update >= this.end.update });
      else this.metrics.show(this.position);
    }
  }

  /** Fires `hooks` now, whatever their intervals. */
  async fireNow(hooks: readonly Hook[]): Promise<void> {
    this.owing = [...hooks];
    const stream = this.stream(hooks, { evaluationOnly: true });
    await this.fireOwing(stream).finally(() => stream.return(undefined));
  }

  stop(reason: string): void {
    this.stopped ??= reason;
  }

  predict(batch: Batch, weights?: string): ReturnType<Training["predict"]> {
    return this.#evaluator.predict(batch, weights);
  }

  measure(batch: Batch, weights?: string): ReturnType<Training["measure"]> {
    return this.#evaluator.measure(batch, weights);
  }

  denormalize(dataset: string, property: string, values: NdArray<Float32Array>): NdArray<Float32Array> {
    return this.loader.sources[dataset].denormalize(property, values);
  }

  async *#batchesOf(group: Stream | undefined): AsyncGenerator<Batch> {
    // Not `for await`, which would close the group if the callback left early.
    for (let next; group && !(next = await group.next()).done;) yield this.forward.batchOf(next.value);
  }
}
