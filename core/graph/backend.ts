import type { NdArray } from "../array.ts";
import type { Graph } from "./graph.ts";
import type { Feeds } from "./host_values.ts";
import type { Variable } from "./tensor.ts";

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
  compile(graph: Graph): Promise<Program>;
  /** Copies of the current values, in one round trip. */
  read(variables: readonly Variable[]): Promise<Float32Array[]>;
  /** Replaces a value. The backend keeps no reference to `data`. */
  write(variable: Variable, data: Float32Array): void;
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
