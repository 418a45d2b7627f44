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
  readonly name: string;
  /** The scope's path; empty for the whole model. */
  readonly path: string;
  readonly optimizer?: Configured<"optimizers">;
  readonly frozen: boolean;
}

/** A model as a run holds it: built from its config, with its variables. */
export interface BuiltModel extends Model, ModelVariables {
  readonly name: string;
  readonly parts: readonly ModelPart[];
}

/** What an optimizer knows about one parameter in one update. */
export interface ParameterStep {
  readonly parameter: Variable;
  /** Already clipped. */
  readonly gradient: Tensor;
  /** The learning rate, a scalar. */
  readonly rate: Tensor;
  /** The weight decay, a scalar; absent where it is 0. */
  readonly decay?: Tensor;
  /** Whether this is the matrix of a layer that neither reads the model's inputs nor writes its outputs. */
  readonly hidden: boolean;
}

/** An update rule. Clipping, schedules, parameter groups and the skipping of bad updates are done around it. */
export interface Optimizer {
  /** What it keeps for a parameter, by name: the shape of each tensor. All start as zeros. */
  slots(parameter: Variable): Readonly<Record<string, readonly number[]>>;
  /** The parameter's next value and the next values of those slots that change. */
  step(step: ParameterStep, slots: Tensors): { readonly value: Tensor; readonly slots: Tensors };
}

/** Changes the learning rate or the weight decay of one parameter. */
export interface Modifier {
  readonly parameter: string;
  readonly rateScale?: number;
  readonly decay?: number;
}

/** A value, such as the learning rate, from the number of updates already done. */
export type Schedule = (update: number) => number;

/** Gives a model other first weights: values by variable name. */
export type Initializer = (model: BuiltModel) => Awaitable<ReadonlyMap<string, Float32Array>>;

/** One named term of a loss, as a sum and a count, so that any split of a batch gives the same mean. */
export interface LossTerm {
  readonly sum: Tensor;
  readonly count: Tensor | number;
}

/** The terms of a loss from a model's outputs and the batch. The total is the sum of their means. */
export type Loss = (outputs: Tensors, batch: Tensors) => Readonly<Record<string, LossTerm>>;
