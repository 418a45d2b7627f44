import type { NdArray } from "../array.ts";
import type { ConfigMap } from "../config/mod.ts";
import type { Backend, Tensor, Variable } from "../graph/mod.ts";
import type { RunConfig } from "../run/run_config.ts";
import type { Setup } from "../run/setup.ts";
import type { Awaitable, Batch } from "./data.ts";
import type { BuiltModel } from "./model.ts";
import type { Ranks } from "./ranks.ts";

/** Metric values by key, such as `loss/test/total`. */
export type Metrics = Readonly<Record<string, number>>;

/** A run that is ready to start: its config, its model and an open backend. */
export interface Run {
  /** Its validated config and its log. */
  readonly setup: Setup;
  /** Its `run_id`, given or made up. */
  readonly id: string;
  /** `OUTPUT_PATH/RUN_ID/STAGE_NAME`, which exists only after `claimFolder`. */
  readonly folder: string;
  /** The model, with its variables. */
  readonly model: BuiltModel;
  /** Runs its graphs and holds the variables' values. */
  readonly backend: Backend;
  /** The processes that do it together; one, unless a launcher has started more. */
  readonly ranks: Ranks;
  /** The new warnings of a rank other than 0, for the trainer to hand to that one. */
  takeWarnings(): string[];
  /**
   * Creates and locks the folder, if that is not done yet, and stores `config` in it. A trainer calls it once all of
   * its parts are built, so that a wrong config leaves nothing behind. It does nothing on ranks other than 0.
   */
  claimFolder(config?: ConfigMap): Promise<void>;
}

/** Does the work of a run. Both methods return the last value of each metric. */
export interface Trainer {
  /** Throws what `train` would on so many ranks, as far as that can be told without data or a device. */
  check?(config: RunConfig, model: BuiltModel, ranks: number): Promise<void>;
  /** Trains until a limit, a callback or a signal ends it. */
  train(run: Run): Promise<Metrics>;
  /** Fires the evaluating callbacks once, with the weights of the checkpoint in the folder `checkpoint`. */
  evaluate(run: Run, checkpoint: string): Promise<Metrics>;
}

/** How far training has come: whole epochs, updates and samples done. */
export interface Position {
  /** Whole epochs done. */
  readonly epoch: number;
  /** Updates done. */
  readonly update: number;
  /** Samples trained on. */
  readonly sample: number;
}

/** "Every N epochs, updates or samples". */
export interface Interval {
  /** What is counted. */
  readonly unit: keyof Position;
  /** How many of those lie between two turns. */
  readonly every: number;
}

/** What one update did. */
export interface UpdateReport {
  /** The position after it. */
  readonly position: Position;
  /** The terms of the loss, and their `total`. */
  readonly losses: Metrics;
  /** Those outputs of the model that are scalars, which a model may add for tracking. */
  readonly outputs: Metrics;
  /** The values that schedules gave, keyed like `lr/upt/default`. */
  readonly scheduled: Metrics;
  /** Seconds spent, by phase. */
  readonly seconds: Metrics;
  /** Whether it was discarded for a loss or gradient that was not finite. */
  readonly skipped: boolean;
}

/** Stand-ins for some of a model's variables, such as their moving averages. */
export type Weights = ReadonlyMap<Variable, Variable>;

/** The loss of one batch in evaluation mode. */
export interface Measurement {
  /** The terms of the loss by name. */
  readonly terms: Readonly<Record<string, { readonly sum: number; readonly count: number }>>;
  /** Those outputs of the model that are scalars. */
  readonly outputs: Metrics;
}

/** The metrics of a run, as a callback sees them. */
export interface MetricLog {
  /** Those noted so far for the current position. */
  readonly current: Metrics;
  /** Notes a metric for the current position. It goes to the trackers, and unless `quiet` to the log. */
  log(key: string, value: number, options?: { readonly quiet?: boolean }): void;
  /** Notes a fact about the whole run. */
  summarize(key: string, value: number): void;
}

/** What a callback can have saved at the current position. */
export interface Saves {
  /**
   * Has the full state saved once all callbacks have had their turn. It makes way for later ones, except for what
   * `keep` names: `all`, `model`, or a callback's set of `weights`.
   */
  state(keep?: readonly string[]): void;
  /** Saves the weights and their stand-ins, or those of some parts, as the checkpoint `name`, in place of any other. */
  weights(name: string, parts?: readonly string[]): Promise<void>;
  /** Copies what `weights` saved to another name. */
  copy(from: string, to: string): Promise<void>;
}

/** The training in progress, as a callback sees it. */
export interface Training {
  /** The run that is being trained. */
  readonly run: Run;
  /** How far it has come. */
  readonly position: Position;
  /** The position at which the limits end it. */
  readonly end: Position;
  /** The number of samples in each dataset that is in use. In an evaluation it is known from `start` on. */
  readonly datasetLengths: Readonly<Record<string, number>>;
  /** Takes metrics, and gives those of the current position. */
  readonly metrics: MetricLog;
  /** Asks for checkpoints. */
  readonly save: Saves;
  /** Ends the run normally, once all callbacks have had their turn. */
  stop(reason: string): void;
  /** Fetches the reports of the updates so far from the device and hands them to each callback's `observe`. */
  catchUp(): Promise<void>;
  /** The model's outputs for a batch, in evaluation mode. `weights` names a callback's set to use instead. */
  predict(batch: Batch, weights?: string): Promise<Record<string, NdArray<Float32Array>>>;
  /** The trainer's loss for a batch, in evaluation mode. */
  measure(batch: Batch, weights?: string): Promise<Measurement>;
  /** Names the samples of a batch that `fire` got, by their files where the dataset can. */
  namesOf(batch: Batch): readonly string[];
  /** Values of a dataset's property in physical units. */
  denormalize(dataset: string, property: string, values: NdArray<Float32Array>): NdArray<Float32Array>;
}

/** What a callback needs, to go on after a resume as if nothing had happened. */
export interface CallbackState<State = unknown> {
  /** Tells it from other callbacks of the same kind, unless the config gives an `id`. */
  readonly key?: string;
  /** Plain data that JSON can hold. */
  save(): State;
  /** Goes back to what `save` gave. */
  load(state: State): void;
}

/** Work beside the loop. All members are optional; callbacks take their turns in the order of the config. */
export interface Callback {
  /**
   * Gives it its turns on every rank, each with a share of its dataset's batches, which may be none. It then joins its
   * results through `run.ranks`. Without this, ranks other than 0 use only `weights`, `traceUpdate` and `close`.
   */
  readonly onAllRanks?: boolean;
  /** Key of the dataset whose batches `fire` gets. Only callbacks that have one take part in `eval`. */
  readonly dataset?: string;
  /** The name of the set of `weights` that it evaluates, if not the model's own. */
  readonly evaluates?: string;
  /** Named sets of stand-in weights. They start as copies of the model's and are saved with each full state. */
  readonly weights?: Readonly<Record<string, Weights>>;
  /** What checkpoints store for it. */
  readonly state?: CallbackState;
  /** Before the first update, with the state loaded. */
  start?(): Awaitable<void>;
  /** Adds to the graph of an update. `next` gives the value that a variable of the model is about to take. */
  traceUpdate?(next: (variable: Variable) => Tensor): Iterable<readonly [Variable, Tensor]>;
  /** After each update. The device may still be at work: do not read from it each time. */
  afterUpdate?(): Awaitable<void>;
  /** Sees each update once and in order, maybe late, but before any `fire` that follows it. */
  observe?(report: UpdateReport): void;
  /**
   * At the callback's interval; without one, at the end of training. If any callback throws, all get their `state`
   * back from before this round, and a resume repeats the round.
   */
  fire?(batches: AsyncIterable<Batch>): Awaitable<void>;
  /** When training has ended, before the last save. */
  finish?(): Awaitable<void>;
  /** However the run ends. */
  close?(): Awaitable<void>;
}

/** Receives the metrics of a run. */
export interface Tracker {
  /** Takes the metrics of one position. */
  record(position: Position, metrics: Metrics): Awaitable<void>;
  /** However the run ends. */
  close?(): Awaitable<void>;
}
