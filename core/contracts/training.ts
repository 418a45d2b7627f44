import type { NdArray } from "../array.ts";
import type { Backend, Tensor, Variable } from "../graph/mod.ts";
import type { Setup } from "../run/setup.ts";
import type { Awaitable, Batch } from "./data.ts";
import type { BuiltModel } from "./model.ts";

/** Metric values by key, such as `loss/test/total`. */
export type Metrics = Readonly<Record<string, number>>;

/** A run that is ready to start: its config, its model, an open backend and a folder of its own. */
export interface Run {
  readonly setup: Setup;
  readonly id: string;
  readonly folder: string;
  readonly model: BuiltModel;
  readonly backend: Backend;
}

/** Does the work of a run. */
export interface Trainer {
  /** Returns the last value of each metric. */
  train(run: Run): Promise<Metrics>;
}

/** How far training has come: whole epochs, updates and samples done. */
export interface Position {
  readonly epoch: number;
  readonly update: number;
  readonly sample: number;
}

/** "Every N epochs, updates or samples". */
export interface Interval {
  readonly unit: keyof Position;
  readonly every: number;
}

/** What one update did. */
export interface UpdateReport {
  /** The position after it. */
  readonly position: Position;
  /** The terms of the loss, and their `total`. */
  readonly losses: Metrics;
  /** The model's outputs of one element each, which a model may add for tracking. */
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

/** The training in progress, as a callback sees it. */
export interface Training {
  readonly run: Run;
  readonly position: Position;
  /** The position at which the limits end it. */
  readonly end: Position;
  /** Notes a metric for this position. It goes to the trackers, and unless `quiet` to the log. */
  logMetric(key: string, value: number, options?: { readonly quiet?: boolean }): void;
  /** The metrics noted so far for this position. */
  readonly metrics: Metrics;
  /** Fetches the reports of the updates so far from the device and hands them to each callback's `observe`. */
  catchUp(): Promise<void>;
  /** The model's outputs for a batch, in evaluation mode. */
  predict(batch: Batch, weights?: Weights): Promise<Record<string, NdArray<Float32Array>>>;
  /** The terms of the loss for a batch in evaluation mode, each as a sum and a count. */
  measure(batch: Batch, weights?: Weights): Promise<Record<string, { sum: number; count: number }>>;
  /** Values of a dataset's property in physical units. */
  denormalize(dataset: string, property: string, values: NdArray<Float32Array>): NdArray<Float32Array>;
}

/** Work beside the loop. All members are optional; callbacks take their turns in the order of the config. */
export interface Callback {
  /** Key of the dataset whose batches `fire` gets. */
  readonly dataset?: string;
  start?(): Awaitable<void>;
  /** Adds to the graph of an update. `next` gives the value that a variable of the model is about to take. */
  traceUpdate?(next: (variable: Variable) => Tensor): Iterable<readonly [Variable, Tensor]>;
  /** After each update. The device may still be at work: do not read from it each time. */
  afterUpdate?(): Awaitable<void>;
  /** Sees each update once and in order, maybe late, but before any `fire` that follows it. */
  observe?(report: UpdateReport): void;
  /** At the callback's interval. */
  fire?(batches: AsyncIterable<Batch>): Awaitable<void>;
  /** After the last update. */
  finish?(): Awaitable<void>;
}

/** Receives the metrics of a run. */
export interface Tracker {
  record(position: Position, metrics: Metrics): Awaitable<void>;
  close?(): Awaitable<void>;
}
