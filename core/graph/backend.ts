import type { NdArray } from "../array.ts";
import type { Graph } from "./graph.ts";
import type { Feeds } from "./host_values.ts";
import type { Tensor, Variable } from "./tensor.ts";

/**
 * Computes graphs and keeps the values of their variables, which all of its programs share. A variable takes its
 * `initial()` value when first needed. Calls take effect in the order in which they are made; await each before the
 * next. The same graph, feeds and variables give the same bits on the same hardware and `settings`.
 */
export interface Backend {
  /** For the log, such as "WebGPU on llvmpipe (software)". */
  readonly description: string;
  /** The choices that the bits of a result depend on. They are recorded with a run. */
  readonly settings: Readonly<Record<string, unknown>>;
  /** Whether it makes use of a graph's `precision`. */
  readonly hasFloat16?: boolean;
  /** Takes over the choices that it would make by timing from the `settings` of the run that is resumed. */
  adopt?(settings: Backend["settings"]): void;
  /** Prepares a graph, to be run any number of times. */
  compile(graph: Graph): Promise<Program>;
  /** Copies of the current values, in one round trip. */
  read(variables: readonly Variable[]): Promise<Float32Array[]>;
  /** Replaces a value. The backend keeps no reference to `data`. */
  write(variable: Variable, data: Float32Array): void;
  /** Times each kernel of the programs that are compiled from now on. */
  profile?(): Profile;
  /** Frees everything, so that the process can end by itself. */
  close(): Promise<void>;
}

/** A compiled graph. */
export interface Program {
  /** Runs it once and returns its outputs. With none to return, it may resolve before the device is done. */
  run(feeds: Feeds): Promise<Record<string, NdArray<Float32Array>>>;
  /** Frees what this program alone holds. */
  release(): Promise<void>;
}

/** A measurement in progress. */
export interface Profile {
  /** The runs of programs so far. */
  readonly runs: number;
  /** Ends it, and gives the kernels of each run, in order. */
  finish(): Promise<KernelTime[][]>;
}

/** One call of one kernel. */
export interface KernelTime {
  /** What the backend calls it. */
  readonly kernel: string;
  /** The node of the graph that it computes, or helps to compute. */
  readonly node?: Tensor;
  /** In microseconds, from the start of its run. */
  readonly start: number;
  /** In microseconds. */
  readonly duration: number;
  /** The size of its results. */
  readonly bytes: number;
}
