import { ConfigError, formatShape, sameShape, type Shape, sizeOf, type Values, Variable } from "../../core/mod.ts";

/** The optimizers' state. A slot comes into being when a traced update first asks for it. */
export class Slots {
  readonly #variables = new Map<string, Variable>();
  readonly #restored = new Map<string, NonNullable<ReturnType<Values["get"]>>>();

  /** Gives slots other first values than zeros. Call it before the first update. */
  restore(values: Values): void {
    for (const [name, value] of values) this.#restored.set(name, value);
  }

  get(name: string, shape: Shape): Variable {
    if (!this.#variables.has(name)) {
      const stored = this.#restored.get(name);
      if (stored && !sameShape(stored.shape, shape)) {
        const shapes = `${formatShape(stored.shape)} in the checkpoint, ${formatShape(shape)} here`;
        throw new ConfigError(`the optimizer's ${name} is ${shapes}. Use the optimizer of that run.`);
      }
      this.#variables.set(name, new Variable(name, shape, () => stored?.data ?? new Float32Array(sizeOf(shape))));
      this.#restored.delete(name);
    }
    return this.#variables.get(name)!;
  }

  /** The slots in use, by name. */
  get variables(): ReadonlyMap<string, Variable> {
    return this.#variables;
  }

  /** Restored values that no update has asked for yet, which the next save must not lose. */
  get waiting(): Values {
    return this.#restored;
  }
}
