import type { NdArray } from "../array.ts";
import type * as data from "../contracts/data.ts";
import type * as model from "../contracts/model.ts";
import type * as training from "../contracts/training.ts";
import type { Backend, Scope, Tensor } from "../graph/mod.ts";
import type { Random } from "../random.ts";

/** What the factories of one registry make, and what they are handed beside the `Context` that all get. */
export interface Registry<Product, Needs = unknown> {
  /** What a factory returns. */
  readonly product: Product;
  /** What its second argument has beyond the `Context`. */
  readonly needs: Needs;
}

/** Everything that a plugin can provide. */
export interface Registries {
  /** Sources of samples. */
  datasets: Registry<data.Dataset>;
  /** Datasets made from another. */
  wrappers: Registry<data.Dataset, { readonly dataset: data.Dataset }>;
  /** Maps between physical units and the model's. */
  normalizers: Registry<data.Normalizer, {
    /** The raw values of its property over the training split, for a normalizer that computes its figures. */
    readonly values?: () => AsyncIterable<NdArray<Float32Array>>;
  }>;
  /** Changes to one value, such as an image. */
  transforms: Registry<data.Transform>;
  /** Stages of a pipeline that change one sample. */
  processors: Registry<data.SampleProcessor>;
  /** Stages that join samples into arrays. */
  collators: Registry<data.Collator>;
  /** Stages that change a batch. */
  batchProcessors: Registry<data.BatchProcessor>;
  /** Whole ways from samples to a batch. */
  pipelines: Registry<data.Pipeline>;
  /** Orders in which a dataset is read. */
  samplers: Registry<data.Sampler, { readonly dataset: data.Dataset; readonly random: Random }>;
  /** Networks. */
  models: Registry<model.Model, { readonly scope: Scope }>;
  /** Sources of first weights. */
  initializers: Registry<model.Initializer>;
  /** What `trainers.General` minimizes. */
  losses: Registry<model.Loss, {
    /** A property of the training set in physical units. */
    readonly denormalize: (property: string, values: Tensor) => Tensor;
  }>;
  /** Update rules. */
  optimizers: Registry<model.Optimizer>;
  /** Exceptions from an optimizer's settings. */
  modifiers: Registry<model.Modifier>;
  /** Values that change with the update. */
  schedules: Registry<model.Schedule, {
    readonly totalUpdates: number;
    readonly updatesPerEpoch: number;
    /** The configured value that the schedule replaces, such as `lr`. */
    readonly base?: number;
  }>;
  /** What does the work of a run. */
  trainers: Registry<training.Trainer>;
  /** Work beside the training loop. */
  callbacks: Registry<
    training.Callback,
    { readonly training: training.Training; readonly interval?: training.Interval }
  >;
  /** Receivers of metrics. */
  trackers: Registry<training.Tracker, { readonly run: training.Run; readonly start: training.Position }>;
  /** What runs graphs on a device. */
  backends: Registry<Backend>;
}

/** The name of a registry. */
export type RegistryName = keyof Registries;

/** The names of all registries. */
export const REGISTRY_NAMES: readonly RegistryName[] = Object.keys(
  {
    datasets: 0,
    wrappers: 0,
    normalizers: 0,
    transforms: 0,
    processors: 0,
    collators: 0,
    batchProcessors: 0,
    pipelines: 0,
    samplers: 0,
    models: 0,
    initializers: 0,
    losses: 0,
    optimizers: 0,
    modifiers: 0,
    schedules: 0,
    trainers: 0,
    callbacks: 0,
    trackers: 0,
    backends: 0,
  } satisfies Record<RegistryName, 0>,
) as RegistryName[];
