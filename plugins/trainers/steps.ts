// The host's side of updates: it feeds them, and learns later what they did.
import { type Batch, EddyError, Random, type UpdateReport, type Values } from "../../core/mod.ts";
import type { Loaded } from "../loader/mod.ts";
import type { BatchRequest } from "../samplers/mod.ts";
import { nextGroup, type Stream } from "./data.ts";
import { below } from "./evaluator.ts";
import { CAPACITY, History } from "./history.ts";
import { LossScale } from "./loss_scale.ts";
import type { Optimization } from "./optimization.ts";
import type { Session } from "./session.ts";
import { RANDOM_KEYS, Updater } from "./updater.ts";

/** Takes a session from one update to the next. */
export class Steps {
  /** Updates in a row that were discarded, as of the last `catchUp`. */
  failures = 0;
  readonly #history: History;
  readonly #updater: Updater;
  readonly #tolerated: number;
  #unreported: Pick<UpdateReport, "position" | "scheduled" | "seconds">[] = [];

  constructor(private readonly session: Session, readonly optimization: Optimization) {
    const { run, options, forward, programs } = session;
    this.#history = new History(run.backend);
    this.#tolerated = options.skip_nan_loss ? options.skip_nan_loss_max_count : 0;
    this.#updater = new Updater({
      run,
      forward,
      optimization,
      programs,
      history: this.#history,
      lossScale: LossScale.of(options.precision, run, optimization.slots),
      toleratedFailures: this.#tolerated,
      extend: (next) => session.hooks.flatMap(({ callback }) => [...callback.traceUpdate?.(next) ?? []]),
    });
    session.catchUp = () => this.#catchUp();
  }

  /** Goes on with the optimizers' state of a resumed run, and its count of discarded updates. */
  restore(slots: Values, failures: number): void {
    this.optimization.slots.restore(slots);
    this.failures = Math.min(failures, this.#tolerated);
    this.session.run.backend.write(this.#updater.failures, Float32Array.of(this.failures));
  }

  /** Does one update on the next batches of `stream`. */
  async take(stream: Stream): Promise<void> {
    const { session } = this;
    const began = performance.now();
    const group = await Array.fromAsync(nextGroup(stream));
    const loaded = performance.now();
    const { feeds, scheduled } = this.optimization.settingsAt(session.position.update);
    await this.#updater.run(group.map((part) => this.#withRandomKeys(part)), feeds);
    session.position = session.data.plan.positionAt(session.position.update + 1);
    session.metrics.advance();
    const total = (phase: "getitem" | "collate") => group.reduce((sum, { seconds }) => sum + seconds[phase], 0);
    const [data_wait, update] = [(loaded - began) / 1000, (performance.now() - loaded) / 1000];
    const seconds = { data_wait, getitem: total("getitem"), collate: total("collate"), update };
    this.#unreported.push({ position: session.position, scheduled, seconds });
    if (this.#history.length === CAPACITY) await this.#catchUp();
  }

  #withRandomKeys(loaded: Loaded<BatchRequest>): Batch {
    const { epoch, first, indices } = loaded.request;
    const random = Random.of(this.session.run.setup.config.seed, "model", epoch);
    const keys = Int32Array.from(indices, (_, index) => random.at(first + index));
    return { ...this.session.forward.batchOf(loaded), [RANDOM_KEYS]: { data: keys, shape: [keys.length] } };
  }

  async #catchUp(): Promise<void> {
    const { session } = this;
    const rows = await this.#history.drain();
    for (const [index, known] of this.#unreported.splice(0).entries()) {
      const row = rows[index];
      const report = { ...known, losses: below("loss/", row), outputs: below("output/", row), skipped: !row.sound };
      const failed = report.skipped && !row.overflowed;
      if (failed && this.failures >= this.#tolerated) throw this.#diverged(report);
      this.failures = report.skipped ? this.failures + Number(failed) : 0;
      if (report.skipped) {
        const fault = failed ? faultOf(report) : "a gradient overflowed float16, so the loss scale is halved";
        session.run.setup.log.info(`Skipped update ${report.position.update}: ${fault}.`);
      }
      for (const { callback } of session.hooks) callback.observe?.(report);
    }
  }

  #diverged(report: UpdateReport): EddyError {
    const { update } = report.position;
    // The device has changed nothing since, so the run is still exactly where it was before that update.
    this.session.position = this.session.data.plan.positionAt(update - 1);
    this.session.owesCallbacks = false;
    this.session.metrics.advance();
    const mend = this.#tolerated > 0
      ? `That makes ${this.failures + 1} in a row, more than skip_nan_loss_max_count.`
      : "trainer.skip_nan_loss=true skips such updates.";
    return new EddyError(
      `training diverged at update ${update}: ${faultOf(report)}. The weights are as they were before it. ` +
        `Lower the learning rate, set clip_grad_norm, or look for NaN in the data. ${mend}`,
    );
  }
}

function faultOf({ losses }: UpdateReport): string {
  const [name, value] = Object.entries(losses).find(([, loss]) => !Number.isFinite(loss)) ?? [];
  return name ? `the loss (${name}) is ${value}` : "a gradient is not finite";
}
