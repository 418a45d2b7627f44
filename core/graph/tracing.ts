// What a forward pass needs to know about the trace it is part of. Tracing is synchronous, so two traces never overlap.
import { EddyError } from "../errors.ts";
import type { Tensor } from "./tensor.ts";

/** The mode of one trace. */
export interface TraceMode {
  readonly training: boolean;
  /** int32 `[batch]`: one random key for each sample, so that its draws do not depend on the rest of the batch. */
  readonly randomKeys?: Tensor;
}

let modulePath = "";
let recomputing: { blocks: boolean; region?: object } = { blocks: false };
let current: TraceMode & { draws: number } = { training: false, draws: 0 };

/** Shapes or types that do not fit an op. It names the module in which that happened. */
export class ShapeError extends EddyError {
  override name = "ShapeError";
  // A model that does not fit its data is mended in the config.
  override readonly exitCode: number = 2;

  constructor(message: string) {
    super(modulePath ? `in module ${modulePath}: ${message}` : message);
  }
}

/** Calls `forward` in the given mode. */
export function trace<Result>(mode: TraceMode, forward: () => Result): Result {
  const outer = current;
  current = { ...mode, draws: 0 };
  try {
    return forward();
  } finally {
    current = outer;
  }
}

/** Whether the forward pass is being traced for training, as opposed to evaluation. */
export function isTraining(): boolean {
  return current.training;
}

/** The random keys of this trace and the number of a draw that nothing else in it uses. */
export function nextDraw(): { keys: Tensor; draw: number } {
  if (!current.randomKeys) throw new ShapeError("random numbers need trace({ training, randomKeys }, …) around them");
  return { keys: current.randomKeys, draw: current.draws++ };
}

/** The module that new nodes belong to. */
export function currentModule(): string {
  return modulePath;
}

/** Calls `body` with its nodes and errors credited to the module at `path`. */
export function inModule<Result>(path: string, body: () => Result): Result {
  const outer = modulePath;
  modulePath = path;
  try {
    return body();
  } finally {
    modulePath = outer;
  }
}

/** What new nodes share with all others that the backward pass will compute again together, if it will. */
export function currentRegion(): object | undefined {
  return recomputing.region;
}

function whileRecomputing<Result>(state: typeof recomputing, body: () => Result): Result {
  const outer = recomputing;
  recomputing = state;
  try {
    return body();
  } finally {
    recomputing = outer;
  }
}

/** Calls `forward` so that the backward pass computes each block again instead of keeping its activations. */
export function withRecomputedBlocks<Result>(forward: () => Result): Result {
  return whileRecomputing({ blocks: true }, forward);
}

/** Calls the module at `path`. A block is a module whose name is a number, as in `blocks.3`. */
export function callModule<Result>(path: string, body: () => Result): Result {
  const startsRegion = recomputing.blocks && /(^|\.)\d+$/.test(path);
  return inModule(path, startsRegion ? () => whileRecomputing({ blocks: false, region: {} }, body) : body);
}
