// What the data layer is made of. Nothing here keeps state between samples: all chance comes in as a `Random`.
import type { NdArray } from "../array.ts";
import type { Tensor } from "../graph/mod.ts";
import type { Random } from "../random.ts";

/** A value, or the promise of one. */
export type Awaitable<Value> = Value | Promise<Value>;

/** The properties of one sample by name. */
export type Sample = Readonly<Record<string, unknown>>;

/** Samples collated into arrays by name. */
export type Batch = Readonly<Record<string, NdArray>>;

/** One reading of one sample, shared by all getters and transforms that take part in it. */
export interface Reading {
  /** Notes that earlier getters and transforms leave for later ones and for the caller. */
  readonly ctx: Record<string, unknown>;
  /** A function of the seed, the epoch and the sample's position. Fork it; do not draw from it directly. */
  readonly random: Random;
}

/** Loads one property of one sample. */
export type Getter<Value = unknown> = (index: number, reading: Reading) => Awaitable<Value>;

/** A length and one getter for each property. Only the getters that are asked for run. */
export interface Dataset<Properties = Sample> {
  /** The number of samples. */
  readonly length: number;
  /** For each property, the function that loads it. */
  readonly getters: { readonly [Name in keyof Properties]: Getter<Properties[Name]> };
  /** Facts about the whole set, such as `class_names`. Wrappers pass them on. */
  readonly metadata?: Readonly<Record<string, unknown>>;
  /** The innermost dataset, for one that wraps another. */
  readonly root?: Dataset;
  /** Names a sample in errors, best by its file. */
  describe?(index: number): string;
  /** Frees connections and files. */
  close?(): Awaitable<void>;
}

/** Maps one property to the units that a model works in, and back. */
export interface Normalizer {
  /** `training` is whether the value belongs to the dataset that is trained on. */
  normalize(values: NdArray<Float32Array>, use: { readonly training: boolean }): NdArray<Float32Array>;
  /** Back to physical units. */
  denormalize(values: NdArray<Float32Array>): NdArray<Float32Array>;
  /** The same two maps inside a graph, for losses in physical units and for export. */
  readonly graph?: { normalize(values: Tensor): Tensor; denormalize(values: Tensor): Tensor };
  /** Config fields that were computed from data. Checkpoints store them, so that they need no data. */
  readonly fitted?: Readonly<Record<string, unknown>>;
}

/** Changes one value, such as an image. It may note its parameters in `reading.ctx`. */
export type Transform = (value: unknown, reading: Reading) => Awaitable<unknown>;

/** Maps a sample to a new one and leaves the old one as it is. */
export type SampleProcessor = (sample: Sample, random: Random) => Awaitable<Sample>;

/** Makes some of a batch's arrays from all of its samples. */
export type Collator = (samples: readonly Sample[], random: Random) => Batch;

/** Maps a batch to a new one. */
export interface BatchProcessor {
  /** The new batch. `random` is a stream of its own. */
  process(batch: Batch, random: Random): Batch;
  /** Undoes `process` for one entry of the batch, giving its former name and values. */
  denormalize?(key: string, values: NdArray<Float32Array>): [string, NdArray<Float32Array>];
}

/** Turns samples into a batch. */
export interface Pipeline {
  /** The properties that it reads; no others get loaded. All of them, if left out. */
  readonly properties?: readonly string[];
  /** `randoms` has a stream for each sample, so that a sample's draws do not depend on the rest of its batch. */
  collate(samples: readonly Sample[], randoms: readonly Random[]): Awaitable<Batch>;
  /** Undoes its batch processors for one entry of the batch. */
  denormalize?(key: string, values: NdArray<Float32Array>): [string, NdArray<Float32Array>];
}

/** The order in which a dataset is read, as a pure function. */
export interface Sampler {
  /** Positions in an epoch. */
  readonly length: number;
  /** The index of the sample at one position of an epoch. */
  indexAt(epoch: number, position: number): number;
}
