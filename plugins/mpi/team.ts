// The ranks of one run, and how they end together when one fails.
import { setTimeout as sleep } from "node:timers/promises";
import { EddyError, messageOf, ReportedElsewhere, type Seat, type Team } from "../../core/mod.ts";
import { Communicator } from "./communicator.ts";
import type { Mpi } from "./library.ts";

/** How long a rank that has failed waits for the others, which may be in a long update, before it has them killed. */
const GRACE_MILLISECONDS = 5000;
/** Even if JSON takes six bytes for each, so many characters fit into a letter. */
const MOST_QUOTED = 320;

/** What a rank tells the others when it fails. */
interface Failure {
  readonly rank: number;
  readonly message: string;
  readonly exitCode: number;
}

const elsewhere = ({ rank, message, exitCode }: Failure) => new ReportedElsewhere(`rank ${rank}: ${message}`, exitCode);

/** A team on an MPI that is initialized. */
export class MpiTeam implements Team {
  readonly rank: number;
  readonly size: number;
  seat: Seat = { cores: 1 };
  /** Whether all ranks know that the run is over. Until then, a process that exits has to take the others with it. */
  hasEnded = false;
  readonly #work: Communicator;
  /** A failure leaves the other one with a barrier that only some ranks have entered. */
  readonly #ending: Communicator;
  /** Of the failures that this rank has heard of, that of the lowest rank. */
  #heard?: Failure;

  constructor(mpi: Mpi) {
    [this.#work, this.#ending] = [new Communicator(mpi), new Communicator(mpi)];
    [this.rank, this.size] = [this.#work.rank, this.#work.size];
  }

  async sum(values: Float32Array): Promise<void> {
    await this.#meet();
    this.#work.sum(values);
  }

  async gather<Value>(value: Value): Promise<Value[]> {
    await this.#meet();
    return this.#work.gather(value);
  }

  async leave(): Promise<void> {
    await this.#meet();
    this.hasEnded = true;
    for (const communicator of [this.#work, this.#ending]) communicator.free();
  }

  async fail(error: unknown): Promise<unknown> {
    const exitCode = error instanceof EddyError ? error.exitCode : 1;
    // A rank that has heard of a failure is not the first.
    const own = this.#listen() ? null : { rank: this.rank, message: messageOf(error).slice(0, MOST_QUOTED), exitCode };
    if (own) this.#ending.post(own);
    const deadline = performance.now() + GRACE_MILLISECONDS;
    this.hasEnded = await this.#ending.meet(() => performance.now() > deadline);
    const failures = this.hasEnded ? this.#ending.gather(own) : [own, this.#listen()];
    const [first] = failures.filter((failure) => !!failure).sort((a, b) => a.rank - b.rank);
    if (first.rank === this.rank) return this.rank === 0 ? error : this.#withRank(error);
    // Leaving at once could get the rank killed that is about to show the cause.
    if (!this.hasEnded) await sleep(GRACE_MILLISECONDS);
    return elsewhere(first);
  }

  /** A blocking call is safe once all ranks are about to make it. */
  async #meet(): Promise<void> {
    if (!await this.#work.meet(() => this.#listen() !== undefined)) throw elsewhere(this.#heard!);
  }

  #listen(): Failure | undefined {
    for (let failure; (failure = this.#ending.receive<Failure>());) {
      if (!this.#heard || failure.rank < this.#heard.rank) this.#heard = failure;
    }
    return this.#heard;
  }

  #withRank(error: unknown): unknown {
    if (!(error instanceof EddyError)) return new Error(`rank ${this.rank} failed`, { cause: error });
    error.message = `rank ${this.rank}: ${error.message}`;
    return error;
  }
}
