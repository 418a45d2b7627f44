// One MPI communicator, with typed arrays and promises in place of pointers.
import { setImmediate } from "node:timers/promises";
import type { Handle, Mpi } from "./library.ts";

const [IN_PLACE, ANY_SOURCE, TAG] = [1n, -1, 0];
/** Values in one reduction. MPI takes scratch memory of that size, and counts with 32 bits. */
const MOST_AT_ONCE = 2 ** 26;
/** Small enough for MPI to deliver it at once, whatever the receiver is doing. */
const LETTER_BYTES = 2048;
// In milliseconds.
const [SPIN, NAP, EVENT_LOOP_TURN] = [0.2, 0.1, 20];

const NEVER_WOKEN = new Int32Array(new SharedArrayBuffer(4));
/** MPI may read a letter until the process ends. */
const posted: Uint8Array[] = [];

function encode(value: unknown): Uint8Array {
  const mark = (_: string, item: unknown) =>
    typeof item === "number" && !Number.isFinite(item) ? { $number: String(item) } : item;
  return new TextEncoder().encode(JSON.stringify([value], mark));
}

function decode<Value>(bytes: Uint8Array): Value {
  return JSON.parse(new TextDecoder().decode(bytes), (_, item) => item?.$number ? Number(item.$number) : item)[0];
}

/** A channel among all ranks, apart from any other. `sum` and `gather` block until all ranks have called them. */
export class Communicator {
  readonly rank: number;
  readonly size: number;
  readonly #handle: Handle;
  // What calls return comes through these.
  readonly #pointer = new BigUint64Array(1);
  readonly #number = new Int32Array(1);

  constructor(private readonly mpi: Mpi) {
    mpi.Comm_dup(mpi.WORLD, this.#pointer);
    this.#handle = this.#pointer[0];
    mpi.Comm_rank(this.#handle, this.#number);
    this.rank = this.#number[0];
    mpi.Comm_size(this.#handle, this.#number);
    this.size = this.#number[0];
  }

  /**
   * Waits until all ranks have come this far, or until `givesUp`, and says whether they have. MPI's own waiting would
   * keep a core busy that the data loaders can use, and would never end if a rank has failed.
   */
  async meet(givesUp: () => boolean): Promise<boolean> {
    const request = new BigUint64Array(1);
    this.mpi.Ibarrier(this.#handle, request);
    const began = performance.now();
    for (let lastTurn = began;;) {
      this.mpi.Test(request, this.#number, null);
      if (this.#number[0]) return true;
      if (givesUp()) return false;
      const now = performance.now();
      if (now - lastTurn > EVENT_LOOP_TURN) lastTurn = await setImmediate(now);
      else if (now - began > SPIN) Atomics.wait(NEVER_WOKEN, 0, 0, NAP);
    }
  }

  sum(values: Float32Array): void {
    const { mpi } = this;
    for (let start = 0; start < values.length; start += MOST_AT_ONCE) {
      const piece = values.subarray(start, start + MOST_AT_ONCE);
      mpi.Allreduce(IN_PLACE, piece, piece.length, mpi.FLOAT, mpi.SUM, this.#handle);
    }
  }

  gather<Value>(value: Value): Value[] {
    const { mpi } = this;
    const [own, lengths] = [encode(value), new Int32Array(this.size)];
    mpi.Allgather(Int32Array.of(own.length), 1, mpi.INT, lengths, 1, mpi.INT, this.#handle);
    let total = 0;
    const starts = lengths.map((length) => (total += length) - length);
    const all = new Uint8Array(total);
    mpi.Allgatherv(own, own.length, mpi.BYTE, all, lengths, starts, mpi.BYTE, this.#handle);
    return Array.from(starts, (start, rank) => decode(all.subarray(start, start + lengths[rank])));
  }

  /** Sends a short `letter` to each other rank, and does not wait for them. */
  post(letter: unknown): void {
    const bytes = encode(letter);
    posted.push(bytes);
    for (let rank = 0; rank < this.size; rank++) {
      if (rank !== this.rank) {
        this.mpi.Isend(bytes, bytes.length, this.mpi.BYTE, rank, TAG, this.#handle, this.#pointer);
      }
    }
  }

  /** The next letter that has come, if any. */
  receive<Letter>(): Letter | undefined {
    this.mpi.Iprobe(ANY_SOURCE, TAG, this.#handle, this.#number, null);
    if (!this.#number[0]) return undefined;
    const bytes = new Uint8Array(LETTER_BYTES).fill(" ".charCodeAt(0));
    this.mpi.Recv(bytes, bytes.length, this.mpi.BYTE, ANY_SOURCE, TAG, this.#handle, null);
    return decode(bytes);
  }

  free(): void {
    this.mpi.Comm_free(BigUint64Array.of(this.#handle));
  }
}
