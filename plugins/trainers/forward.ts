// Traces the model and the loss for one batch.
import {
  type Batch,
  type BuiltModel,
  constant,
  EddyError,
  formatShape,
  input,
  type Loss,
  type LossTerm,
  Tensor,
  type Tensors,
  trace,
  type TraceMode,
} from "../../core/mod.ts";
import type { Loaded } from "../loader/mod.ts";
import type { TrainerOptions } from "./fields.ts";

/** A traced forward pass. */
export interface Pass {
  readonly outputs: Tensors;
  /** The outputs that are scalars. */
  readonly scalars: Tensors;
  /** Traces the loss too. Each term's sum and count are scalars. */
  terms(): [name: string, sum: Tensor, count: Tensor][];
}

/** Hands a model and a loss their shares of a batch. */
export class Forward {
  readonly #prepared = new Set<string>();
  readonly #listed: readonly string[];

  constructor(
    private readonly model: BuiltModel,
    private readonly loss: Loss,
    private readonly options: TrainerOptions,
    modelProperties: readonly string[],
  ) {
    this.#listed = options.forward_properties.length > 0 ? options.forward_properties : modelProperties;
  }

  /** A loaded batch together with what the model prepared for it. */
  batchOf({ batch, prepared }: Loaded<unknown>): Batch {
    for (const key of Object.keys(prepared)) this.#prepared.add(key);
    return { ...batch, ...prepared };
  }

  trace(batch: Batch, mode: TraceMode): Pass {
    const tensors = Object.entries(batch).map(([key, { data, shape }]) =>
      [key, input(key, shape, data instanceof Int32Array ? "int32" : "float32")] as const
    );
    const inputs = Object.fromEntries(tensors.filter(([key]) => this.#forModel(key)));
    const outputs = trace(mode, () => this.model.forward(inputs));
    if (!outputs || outputs instanceof Tensor || !Object.values(outputs).every((output) => output instanceof Tensor)) {
      throw new EddyError(`the forward pass of ${this.model.name} must return tensors by name, such as { logits }`);
    }
    return {
      outputs,
      scalars: Object.fromEntries(Object.entries(outputs).filter(([, output]) => output.rank === 0)),
      terms: () => checkedTerms(this.loss(outputs, Object.fromEntries(tensors))),
    };
  }

  #forModel(key: string): boolean {
    // A padding mask goes wherever its array goes.
    const among = (names: readonly string[]) => names.includes(key) || names.includes(key.replace(/_mask$/, ""));
    return this.#prepared.has(key) ||
      (this.#listed.length > 0 ? among(this.#listed) : !among(this.options.target_properties));
  }
}

function checkedTerms(terms: Readonly<Record<string, LossTerm>>): ReturnType<Pass["terms"]> {
  const entries = Object.entries(terms ?? {});
  if (entries.length === 0) throw new EddyError("the loss has no term");
  return entries.map(([name, term]) => {
    const count = typeof term?.count === "number" ? constant(term.count) : term?.count;
    if (!(term?.sum instanceof Tensor && count instanceof Tensor)) {
      throw new EddyError(`the loss must return { NAME: { sum, count } }, and "${name}" is no such term`);
    }
    if (term.sum.size !== 1 || count.size !== 1) {
      const found = `${formatShape(term.sum.shape)} and ${formatShape(count.shape)}`;
      throw new EddyError(`the sum and count of the loss term "${name}" must be one number each, found ${found}`);
    }
    return [name, term.sum.reshape([]), count.reshape([]).detach()];
  });
}
