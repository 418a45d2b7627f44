// What training and evaluation share: the data, the callbacks, the metrics and the model in evaluation mode.
import { type Batch, type Loss, messageOf, type NdArray, type Position } from "../../core/mod.ts";
import type { ConfigMap, Registries, Run, Setup, Training, Weights } from "../../core/mod.ts";
import { Data, nextGroup, type Stream } from "./data.ts";
import { Evaluator } from "./evaluator.ts";
import type { TrainerOptions } from "./fields.ts";
import { Forward } from "./forward.ts";
import { createHooks, type Hook, weightSets } from "./hooks.ts";
import { Journal } from "./journal.ts";
import { Programs } from "./programs.ts";
import { Saver } from "./saver.ts";

/** Makes the loss of a trainer. */
export type LossMaker = (needs: Registries["losses"]["needs"]) => Loss | Promise<Loss>;

/** One run, as its callbacks see it and its loop drives it. */
export class Session implements Training {
  position: Position = { epoch: 0, update: 0, sample: 0 };
  end: Position = this.position;
  datasetLengths: Record<string, number> = {};
  readonly metrics: Journal;
  readonly save: Saver = new Saver(this);
  readonly programs: Programs;
  hooks: readonly Hook[] = [];
  weights: ReadonlyMap<string, Weights> = new Map();
  /** Whether the callbacks that are due at this position are yet to fire. */
  owesCallbacks = false;
  /** Why a callback has ended the run, if one has. */
  stopped?: string;
  catchUp: () => Promise<void> = () => Promise.resolve();
  // Set by `openData`, which an evaluation can call only once its callbacks have said what they read.
  data!: Data;
  forward!: Forward;
  /** The config to store with the run and its checkpoints. */
  config!: ConfigMap;
  #evaluator!: Evaluator;
  /** The dataset of the callback whose turn it is. */
  #evaluated?: string;
  readonly #indices = new WeakMap<Batch, ArrayLike<number>>();

  private constructor(readonly run: Run, readonly options: TrainerOptions, private readonly makeLoss: LossMaker) {
    this.metrics = new Journal(run);
    this.programs = new Programs(run.backend);
  }

  /** Opens a session for the time that `work` takes. */
  static async use<Result>(
    run: Run,
    options: TrainerOptions,
    makeLoss: LossMaker,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const session = new Session(run, options, makeLoss);
    try {
      return await work(session);
    } finally {
      const closing = [session.data?.loader, session.metrics, ...session.hooks.map(({ callback }) => callback)];
      for (const result of await Promise.allSettled(closing.map(async (part) => await part?.close?.()))) {
        if (result.status === "rejected") run.setup.log.warn(messageOf(result.reason));
      }
    }
  }

  /** Opens the datasets of `setup`, which is the run's or a part of it. */
  async openData(setup: Setup): Promise<void> {
    const { run: { model, setup: { config, written } }, options } = this;
    const { loader: { sources, trainKey }, plan } = this.data = await Data.open(setup, model, options);
    this.end = plan.positionAt(plan.totalUpdates);
    this.config = this.data.withFigures(written);
    this.datasetLengths = Object.fromEntries(Object.entries(sources).map(([key, { length }]) => [key, length]));
    const loss = await this.makeLoss({
      denormalize: (property, values) => sources[this.#evaluated ?? trainKey].denormalizeInGraph(property, values),
    });
    this.forward = new Forward(model, loss, options, config.model.options.forward_properties);
    this.#evaluator = new Evaluator(this.forward, this.programs, config.seed, (name) => this.weights.get(name)!);
  }

  /** Builds the callbacks of the config and, for training, the default ones. */
  async createCallbacks({ defaults }: { defaults: boolean }): Promise<void> {
    this.hooks = await createHooks(this, this.options, { defaults });
    this.weights = weightSets(this.hooks);
  }

  /** The callbacks whose interval ends at this position. */
  get due(): Hook[] {
    return this.hooks.filter(({ interval }) => interval && this.data.plan.isDue(interval, this.position.update));
  }

  /**
   * Gives `hooks` their turns. Those that evaluate take their batches from `stream`, or else load them now.
   * An error takes back what the round did to the callbacks' states, so that a resume can repeat it.
   */
  async fire(hooks: readonly Hook[], stream?: Stream): Promise<void> {
    if (hooks.length === 0) return;
    await this.catchUp();
    const before = hooks.map(({ callback }) => JSON.stringify(callback.state?.save() ?? null));
    const batches = stream ?? this.data.evaluation(hooks);
    try {
      for (const hook of hooks) await this.#takeTurn(hook, batches);
    } catch (error) {
      hooks.forEach(({ callback }, index) => callback.state?.load(JSON.parse(before[index])));
      throw error;
    } finally {
      this.#evaluated = undefined;
      if (!stream) await batches.return(undefined);
    }
  }

  stop(reason: string): void {
    this.stopped ??= reason;
  }

  predict(batch: Batch, weights?: string): ReturnType<Training["predict"]> {
    return this.#evaluator.predict(batch, weights);
  }

  measure(batch: Batch, weights?: string): ReturnType<Training["measure"]> {
    return this.#evaluator.measure(batch, weights, this.#evaluated);
  }

  namesOf(batch: Batch): string[] {
    return Array.from(
      this.#indices.get(batch) ?? [],
      (index) => this.data.loader.sources[this.#evaluated!].describe(index),
    );
  }

  denormalize(dataset: string, property: string, values: NdArray<Float32Array>): NdArray<Float32Array> {
    return this.data.loader.sources[dataset].denormalize(property, values);
  }

  async #takeTurn(hook: Hook, stream: Stream): Promise<void> {
    const { callback } = hook;
    this.#evaluated = callback.dataset;
    const group = this.data.feeds(hook) ? nextGroup(stream) : undefined;
    await callback.fire?.(this.#batchesOf(group));
    // A callback may have stopped short of its last batch, and the rest must not be trained on.
    for await (const _ of group ?? []);
    if (group) this.metrics.showEvaluation(this.position, { later: this.position.update >= this.end.update });
    else this.metrics.show(this.position);
  }

  async *#batchesOf(group: Stream | undefined): AsyncGenerator<Batch> {
    // Not `for await`, which would close the group if the callback left early.
    for (let next; group && !(next = await group.next()).done;) {
      const batch = this.forward.batchOf(next.value);
      this.#indices.set(batch, next.value.request.indices);
      yield batch;
    }
  }
}
