import type { NdArray, Shape } from "../array.ts";
import type { ModelVariables, Tensor, Variable } from "../graph/mod.ts";
import type { Configured } from "../plugin/entry.ts";
import type { Awaitable, Batch } from "./data.ts";

/** Tensors by name. */
export type Tensors = Readonly<Record<string, Tensor>>;

/** A network. Its factory declares the parameters in the scope that it is handed. */
export interface Model {
  /** Traced once for each set of input shapes. */
  forward(inputs: Tensors): Tensors;
  /** Work on the host, such as a neighbour search, that runs with the data loading. Returns further inputs. */
  prepare?(inputs: Batch): Batch;
  /** Parts with an optimizer each. Without them the whole model is one part. */
  readonly parts?: readonly ModelPart[];
}

/** The parameters below one scope, trained by one optimizer. */
export interface ModelPart {
  /** Names it in metrics and checkpoints. */
  readonly name: string;
  /** The scope's path; empty for the whole model. */
  readonly path: string;
  /** What trains its parameters. */
  readonly optimizer?: Configured<"optimizers">;
  /** Whether training leaves it as it is. */
  readonly frozen: boolean;
}

/** A model as a run holds it: built from its config, with its variables. */
export interface BuiltModel extends Model, ModelVariables {
  /** Names it in metrics and in the log. */
  readonly name: string;
  /** Its parts; one, unless the model names several. */
  readonly parts: readonly ModelPart[];
}

/** What an optimizer knows about one parameter in one update. */
export interface ParameterStep {
  /** The parameter, with its value before the update. */
  readonly parameter: Variable;
  /** Already clipped. */
  readonly gradient: Tensor;
  /** The learning rate, a scalar. */
  readonly rate: Tensor;
  /** The weight decay, a scalar; absent where it is 0. */
  readonly decay?: Tensor;
  /** Whether this is the matrix of a layer that neither reads the model's inputs nor writes its outputs. */
  readonly hidden: boolean;
  /** A tensor that the optimizer keeps for this parameter. It starts as zeros, by default of the parameter's shape. */
  slot(name: string, shape?: Shape): Tensor;
}

/**
 * An update rule: a parameter's next value, and the next values of the slots that it uses. Clipping, schedules,
 * parameter groups and the skipping of bad updates are done around it.
 */
export type Optimizer = (step: ParameterStep) => { readonly value: Tensor; readonly slots?: Tensors };

/** Changes the learning rate or the weight decay of one parameter. */
export interface Modifier {
  /** The parameter's full name. */
  readonly parameter: string;
  /** A factor on its learning rate. */
  readonly rateScale?: number;
  /** Its weight decay, in place of the optimizer's. */
  readonly decay?: number;
}

/** A value, such as the learning rate, from the number of updates already done. */
export type Schedule = (update: number) => number;

/** Stored values by name. */
export type Values = ReadonlyMap<string, NdArray<Float32Array>>;

/** What an initializer found for a model. */
export interface Initialization {
  /** New values for some or all of its variables. */
  readonly weights?: Values;
  /** The optimizer's slots, each named `PARAMETER.SLOT`. */
  readonly slots?: Values;
  /** The folder of a checkpoint from which the whole run goes on, counters and callbacks included. */
  readonly resumeFrom?: string;
}

/** Gives a model another start than fresh weights. */
export type Initializer = (model: BuiltModel) => Awaitable<Initialization>;

/** One named term of a loss, as a sum and a count, so that any split of a batch gives the same mean. */
export interface LossTerm {
  /** The loss, added up over the batch. */
  readonly sum: Tensor;
  /** How many items went into the sum. */
  readonly count: Tensor | number;
}

/** The terms of a loss from a model's outputs and the batch. The total is the sum of their means. */
export type Loss = (outputs: Tensors, batch: Tensors) => Readonly<Record<string, LossTerm>>;
