import type { NdArray } from "../array.ts";
import type * as data from "../contracts/data.ts";
import type * as model from "../contracts/model.ts";
import type * as training from "../contracts/training.ts";
import type { Backend, Scope, Tensor } from "../graph/mod.ts";
import type { Random } from "../random.ts";

/** What the factories of one registry make, and what they are handed beside the `Context` that all get. */
export interface Registry<Product, Needs = unknown> {
  readonly product: Product;
  readonly needs: Needs;
}

/** Everything that a plugin can provide. */
export interface Registries {
  datasets: Registry<data.Dataset>;
  wrappers: Registry<data.Dataset, { readonly dataset: data.Dataset }>;
  normalizers: Registry<data.Normalizer, {
    /** The raw values of its property over the training split, for a normalizer that computes its figures. */
    readonly values?: () => AsyncIterable<NdArray<Float32Array>>;
  }>;
  transforms: Registry<data.Transform>;
  processors: Registry<data.SampleProcessor>;
  collators: Registry<data.Collator>;
  batchProcessors: Registry<data.BatchProcessor>;
  pipelines: Registry<data.Pipeline>;
  samplers: Registry<data.Sampler, { readonly dataset: data.Dataset; readonly random: Random }>;
  models: Registry<model.Model, { readonly scope: Scope }>;
  initializers: Registry<model.Initializer>;
  losses: Registry<model.Loss, {
    /** A property of the training set in physical units. */
    readonly denormalize: (property: string, values: Tensor) => Tensor;
  }>;
  optimizers: Registry<model.Optimizer>;
  modifiers: Registry<model.Modifier>;
  schedules: Registry<model.Schedule, {
    readonly totalUpdates: number;
    readonly updatesPerEpoch: number;
    /** The configured value that the schedule replaces, such as `lr`. */
    readonly base?: number;
  }>;
  trainers: Registry<training.Trainer>;
  callbacks: Registry<
    training.Callback,
    { readonly training: training.Training; readonly interval?: training.Interval }
  >;
  trackers: Registry<training.Tracker, { readonly run: training.Run; readonly start: training.Position }>;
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
