// One update as graphs: loss, gradients, optimizers and the guard against divergence, all on the device.
import {
  type Batch,
  ConfigError,
  constant,
  type Feeds,
  gradients,
  type Graph,
  input,
  type Run,
  type Tensor,
  Variable,
  where,
} from "../../core/mod.ts";
import { Exchange, type Totals } from "./exchange.ts";
import type { Forward, Pass } from "./forward.ts";
import { hiddenMatrices } from "./hidden_layers.ts";
import type { History } from "./history.ts";
import type { LossScale } from "./loss_scale.ts";
import type { Optimization } from "./optimization.ts";
import { type Programs, signature } from "./programs.ts";

/** The name under which a batch for training holds one random key for each sample. */
export const RANDOM_KEYS = "$random_keys";

/** What an update is made from. */
export interface UpdaterParts {
  readonly run: Pick<Run, "ranks" | "backend">;
  readonly forward: Forward;
  readonly optimization: Optimization;
  readonly programs: Programs;
  readonly history: History;
  /** Set for training in float16. */
  readonly lossScale?: LossScale;
  /** Updates in a row that may be discarded. After one more, no later update changes anything. */
  readonly toleratedFailures: number;
  /** What callbacks add to an update. */
  extend(next: (variable: Variable) => Tensor): Iterable<readonly [Variable, Tensor]>;
}

/** What the backward pass of one batch gives. `noted` goes into the history, as `loss/NAME` and `output/NAME`. */
interface Backward {
  readonly gradients: ReadonlyMap<Variable, Tensor>;
  readonly hidden: ReadonlySet<Tensor>;
  readonly noted: Readonly<Record<string, Tensor>>;
}

/** Runs updates. On a single rank it reads nothing back. */
export class Updater {
  /** Updates in a row that were not finite. */
  readonly failures: Variable = new Variable("failures", []);
  /** Sums over the batches of one update, by what they are sums of. */
  readonly #sums = new Map<string, Variable>();
  readonly #exchange?: Exchange;

  constructor(private readonly parts: UpdaterParts) {
    const { run: { ranks, backend }, optimization: { parameters } } = parts;
    if (ranks.size > 1) this.#exchange = new Exchange(ranks, backend, parameters, this.#sum.bind(this));
  }

  /** One update from one batch or, with accumulation, several. `settings` holds the optimizers' inputs. */
  async run(batches: readonly Batch[], settings: Feeds): Promise<void> {
    const { programs, history } = this.parts;
    const [only] = batches;
    const { program, notes } = batches.length > 1 || this.#exchange
      ? await this.#accumulate(batches)
      : await programs.get(`update ${signature(only)}`, () =>
        this.#step(this.#backward(this.#pass(only), (_, count) => count)));
    await program.run({ ...only, ...settings, ...history.nextRow(notes) });
  }

  #pass(batch: Batch): Pass {
    const { [RANDOM_KEYS]: keys, ...rest } = batch;
    return this.parts.forward.trace(rest, { training: true, randomKeys: input(RANDOM_KEYS, keys.shape, "int32") });
  }

  #backward(pass: Pass, countOf: (term: string, own: Tensor) => Tensor): Backward {
    const { parameters } = this.parts.optimization;
    // A term that has nothing to count is 0, not NaN.
    const means = pass.terms().map(([name, sum, count]) =>
      [`loss/${name}`, sum.div(countOf(name, count).maximum(1e-30))] as const
    );
    const total = means.map(([, mean]) => mean).reduce((sum, mean) => sum.add(mean));
    const scale = this.parts.lossScale?.factor;
    const found = gradients(scale ? total.mul(scale) : total, parameters).flatMap((gradient, index) =>
      gradient ? [[parameters[index], scale ? gradient.div(scale) : gradient] as const] : []
    );
    if (found.length === 0) {
      throw new ConfigError("the loss depends on no parameter that is trained. Is the whole model frozen?");
    }
    const outputs = Object.entries(pass.scalars).map(([name, value]) => [`output/${name}`, value.toFloat()]);
    const noted = Object.fromEntries([...means, ["loss/total", total], ...outputs]);
    return { gradients: new Map(found), hidden: hiddenMatrices(total, parameters), noted };
  }

  #step({ gradients, hidden, noted }: Backward, resets: Iterable<Variable> = []): Graph & { notes: string[] } {
    const { optimization, history, extend, toleratedFailures } = this.parts;
    const { next, finite } = optimization.trace(gradients, hidden);
    for (const [variable, value] of [...extend((variable) => next.get(variable) ?? variable)]) {
      next.set(variable, value);
    }
    // The host learns of a failure late. Until then the device must keep the weights from before it.
    const healthy = noted["loss/total"].isFinite().mul(this.failures.less(toleratedFailures + 1));
    const sound = finite.mul(healthy);
    const scaling = this.parts.lossScale?.trace(finite, healthy);
    const row = { ...noted, sound, ...scaling && { overflowed: scaling.overflowed } };
    const updates = new Map([
      ...[...next].map(([variable, value]) => [variable, where(sound, value, variable)] as const),
      [this.failures, where(sound, 0, this.failures.add(scaling?.overflowed.equal(0) ?? 1))],
      ...scaling?.updates ?? [],
      ...[...resets].map((sum) => [sum, constant(0, sum.shape)] as const),
      ...history.trace(row),
    ]);
    return { outputs: {}, updates, precision: this.#precision, notes: Object.keys(row) };
  }

  get #precision(): Graph["precision"] {
    return this.parts.lossScale && "float16";
  }

  #sum(key: string, like: Pick<Tensor, "shape">): Variable {
    if (!this.#sums.has(key)) this.#sums.set(key, new Variable(`sum.${key}`, like.shape));
    return this.#sums.get(key)!;
  }

  /** Adds up the gradients of `batches` and of the other ranks, and returns the program that applies them. */
  async #accumulate(batches: readonly Batch[]) {
    const { programs, run: { ranks } } = this.parts;
    const adding = (terms: readonly (readonly [Variable, Tensor])[]) => ({
      outputs: {},
      updates: new Map(terms.map(([sum, term]) => [sum, sum.add(term)])),
    });
    // Each batch's share of a mean depends on the counts of all, so those come first. They seldom need the model.
    const counts = new Map<string, Variable>();
    for (const batch of batches) {
      const { program, notes } = await programs.get(`count ${signature(batch)}`, () => {
        const notes = this.#pass(batch).terms().map(([name, , count]) =>
          [`count/${name}`, this.#sum(`count/${name}`, count), count] as const
        );
        return { ...adding(notes.map(([, sum, count]) => [sum, count])), notes };
      });
      await program.run(batch);
      for (const [key, sum] of notes) counts.set(key, sum);
    }
    await this.#exchange?.counts(counts);
    const whole: Totals = { gradients: new Map(), hidden: new Set(), noted: new Map() };
    const passes = batches.length * ranks.size;
    for (const batch of batches) {
      const { program, notes } = await programs.get(`gradients of 1/${batches.length} ${signature(batch)}`, () => {
        const { gradients, hidden, noted } = this.#backward(
          this.#pass(batch),
          (name, own) => this.#sum(`count/${name}`, own),
        );
        const ofGradients = [...gradients].map(([parameter, term]) =>
          [parameter, this.#sum(`gradient/${parameter.name}`, term), term] as const
        );
        const ofNoted = Object.entries(noted).map(([key, value]) =>
          [key, this.#sum(key, value), key.startsWith("output/") ? value.div(passes) : value] as const
        );
        const graph = adding([...ofGradients, ...ofNoted].map(([, sum, term]) => [sum, term]));
        return { ...graph, precision: this.#precision, notes: { ofGradients, ofNoted, hidden } };
      });
      await program.run(batch);
      for (const [parameter, sum] of notes.ofGradients) whole.gradients.set(parameter, sum);
      for (const [key, sum] of notes.ofNoted) whole.noted.set(key, sum);
      for (const matrix of notes.hidden) whole.hidden.add(matrix);
    }
    await this.#exchange?.totals(whole);
    const key = `apply ${this.#sums.size} ${[...whole.gradients.keys()].map(({ id }) => id)} ${[
      ...whole.noted.keys(),
    ]}`;
    return programs.get(
      key,
      () => this.#step({ ...whole, noted: Object.fromEntries(whole.noted) }, this.#sums.values()),
    );
  }
}
