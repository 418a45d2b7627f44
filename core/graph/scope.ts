import { ndarray, type Shape } from "../array.ts";
import { EddyError } from "../errors.ts";
import { Random } from "../random.ts";
import { Variable } from "./tensor.ts";
import { callModule, inModule } from "./tracing.ts";

/** Makes the first value of a parameter. */
export type Fill = (shape: Shape, random: Random) => Float32Array;

/** The variables of a model by their full names, in the order in which they were declared. */
export interface ModelVariables {
  /** Trained. */
  readonly parameters: ReadonlyMap<string, Variable>;
  /** Saved and loaded, but neither trained nor counted. */
  readonly buffers: ReadonlyMap<string, Variable>;
}

/**
 * A place in a model's tree of names, such as `blocks.0.mlp`. A module is a function that takes a scope, declares
 * its parameters there, and returns its forward pass. Declaring allocates nothing.
 */
export class Scope {
  readonly #random: Random;
  readonly #declared: Record<keyof ModelVariables, Map<string, Variable>>;

  private constructor(readonly path: string, random: Random, parent?: Scope) {
    this.#random = random;
    this.#declared = parent ? parent.#declared : { parameters: new Map(), buffers: new Map() };
  }

  /** The top of a new model. A parameter's first value depends on the seed and its name alone. */
  static root(seed: number): Scope {
    return new Scope("", Random.of(seed, "parameters"));
  }

  /** All variables declared so far, in this scope or any other of the same model. */
  get variables(): ModelVariables {
    return this.#declared;
  }

  /** The scope of a part: `child("blocks", 0)` is `blocks.0` below this one. */
  child(...names: readonly (string | number)[]): Scope {
    return new Scope(this.#fullName(names.join(".")), this.#random, this);
  }

  /** Declares a trained tensor. */
  parameter(name: string, shape: Shape, fill: Fill): Variable {
    return this.#declare("parameters", name, shape, fill);
  }

  /** Declares a tensor that is stored with the weights but not trained. */
  buffer(name: string, shape: Shape, fill: Fill): Variable {
    return this.#declare("buffers", name, shape, fill);
  }

  /** Marks `forward` as this module's, so that its shape errors and its ops carry the module's name. */
  module<Args extends unknown[], Result>(forward: (...args: Args) => Result): (...args: Args) => Result {
    return (...args) => callModule(this.path, () => forward(...args));
  }

  #fullName(name: string): string {
    return this.path ? `${this.path}.${name}` : name;
  }

  #declare(group: keyof ModelVariables, name: string, shape: Shape, fill: Fill): Variable {
    const fullName = this.#fullName(name);
    if (this.#declared.parameters.has(fullName) || this.#declared.buffers.has(fullName)) {
      throw new EddyError(`the model declares ${fullName} twice. Give each module a scope of its own with child().`);
    }
    const initial = () => ndarray(fill(shape, this.#random.fork(fullName)), shape).data;
    const variable = inModule(this.path, () => new Variable(fullName, shape, initial));
    this.#declared[group].set(fullName, variable);
    return variable;
  }
}
