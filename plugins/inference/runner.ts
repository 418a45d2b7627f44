// Runs passes on a backend.
import { type Backend, type Batch, formatShape, type Program } from "../../core/mod.ts";
import { variablesOf } from "../checkpoints/mod.ts";
import type { Properties } from "./batch.ts";
import { inputsFor, traceFields } from "./forward.ts";
import type { Trained } from "./trained.ts";

/** Opens its backend when first needed. Meshes seldom have a size twice unless all do, so it keeps one program. */
export class Runner {
  #backend?: Backend;
  #compiled?: { readonly shapes: string; readonly program: Program };

  constructor(private readonly trained: Trained, private readonly openBackend: () => Promise<Backend>) {}

  /** The normalized fields for one batch. */
  async run(batch: Batch): Promise<Properties> {
    const { model, layout, seed } = this.trained;
    const backend = this.#backend ??= await this.#open();
    const shapes = Object.entries(batch).map(([key, { shape }]) => key + formatShape(shape)).join();
    if (this.#compiled?.shapes !== shapes) {
      await this.#compiled?.program.release();
      this.#compiled = undefined;
      const outputs = traceFields(model, layout, seed, inputsFor(batch));
      this.#compiled = { shapes, program: await backend.compile({ outputs }) };
    }
    return this.#compiled.program.run(batch);
  }

  /** Frees the backend. A later run opens another. */
  async close(): Promise<void> {
    const backend = this.#backend;
    this.#backend = this.#compiled = undefined;
    await backend?.close();
  }

  async #open(): Promise<Backend> {
    const { model, weights } = this.trained;
    const backend = await this.openBackend();
    for (const [name, variable] of variablesOf(model)) backend.write(variable, weights.get(name)!.data);
    return backend;
  }
}
