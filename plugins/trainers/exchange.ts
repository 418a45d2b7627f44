// Turns the sums that each rank has made over its share of an update into sums over the whole update.
import type { Backend, Ranks, Tensor, Variable } from "../../core/mod.ts";

/** The sums over the batches of one update, on the device. */
export interface Totals {
  readonly gradients: Map<Variable, Variable>;
  /** The parameters that are matrices of hidden layers. */
  readonly hidden: Set<Tensor>;
  /** Scalars by name. */
  readonly noted: Map<string, Variable>;
}

/** What the ranks tell each other in an update. A term or a gradient that only some have counts as 0 on the others. */
export class Exchange {
  /** All gradients, then for each parameter whether it has one and whether it is hidden. */
  #packed?: Float32Array;

  constructor(
    private readonly ranks: Ranks,
    private readonly backend: Backend,
    private readonly parameters: readonly Variable[],
    /** The variable in which a sum is kept. */
    private readonly sumCalled: (key: string, like: Pick<Tensor, "shape">) => Variable,
  ) {}

  /** Adds up the counts of the loss's terms. */
  async counts(counts: Map<string, Variable>): Promise<void> {
    await this.#addScalars(counts, await this.backend.read([...counts.values()]));
  }

  /** Adds up the gradients and the noted numbers, so that all ranks have the same `totals`, in the same order. */
  async totals({ gradients, hidden, noted }: Totals): Promise<void> {
    const { parameters } = this;
    const data = await this.backend.read([...noted.values(), ...gradients.values()]);
    const own = new Map([...gradients.keys()].map((parameter, index) => [parameter, data[noted.size + index]]));
    const packed = this.#packed ??= new Float32Array(parameters.reduce((length, { size }) => length + size + 2, 0));
    const flags = packed.subarray(-2 * parameters.length);
    let end = 0;
    const pieces = parameters.map((parameter, index) => {
      const piece = packed.subarray(end, end += parameter.size);
      if (own.has(parameter)) piece.set(own.get(parameter)!);
      else piece.fill(0);
      flags.set([Number(own.has(parameter)), Number(hidden.has(parameter))], 2 * index);
      return piece;
    });
    await this.#addScalars(noted, data);
    await this.ranks.sum(packed);
    gradients.clear();
    for (const [index, parameter] of parameters.entries()) {
      if (flags[2 * index + 1] > 0) hidden.add(parameter);
      if (flags[2 * index] === 0) continue;
      gradients.set(parameter, this.sumCalled(`gradient/${parameter.name}`, parameter));
      this.backend.write(gradients.get(parameter)!, pieces[index]);
    }
  }

  async #addScalars(sums: Map<string, Variable>, data: readonly Float32Array[]): Promise<void> {
    const all = await this.ranks.gather([...sums.keys()].map((key, index) => [key, data[index][0]] as const));
    const totals = new Map<string, number>();
    for (const [key, value] of all.flat()) totals.set(key, (totals.get(key) ?? 0) + value);
    sums.clear();
    for (const [key, total] of totals) {
      sums.set(key, this.sumCalled(key, { shape: [] }));
      this.backend.write(sums.get(key)!, Float32Array.of(total));
    }
  }
}
