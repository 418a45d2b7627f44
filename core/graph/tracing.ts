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
