// Several processes that train one model together. Each of them is a rank.

/**
 * The processes of a run, as one of them sees them. `sum` and `gather` are collective: all ranks make the same calls
 * in the same order, one at a time. They throw if another rank has failed.
 */
export interface Ranks {
  /** From 0. Rank 0 alone writes files and speaks. */
  readonly rank: number;
  /** How many ranks there are. */
  readonly size: number;
  /** Replaces each value by its sum over the ranks. All get the same bits. */
  sum(values: Float32Array): Promise<void>;
  /** The `value` of each rank, in their order. It is plain data that JSON can hold, or NaN or an infinity. */
  gather<Value>(value: Value): Promise<Value[]>;
}

/** What one process may use of its machine, on which other ranks may be at work too. */
export interface Seat {
  /** How many cores it may keep busy. */
  readonly cores: number;
  /** The number of its GPU. Without one it takes the best. */
  readonly device?: number;
}

/** The ranks, for the time of one run. */
export interface Team extends Ranks {
  /** This rank's share of its machine. */
  readonly seat: Seat;
  /**
   * Ends the run on all ranks after this one has caught `error`. It gives the error to throw, which is the first cause
   * on one rank and a `ReportedElsewhere` on the others.
   */
  fail(error: unknown): Promise<unknown>;
  /** Waits until the run has ended well on all ranks. */
  leave(): Promise<void>;
}

/** A way to start ranks and to connect them. */
export interface Launcher {
  /** Meets the other processes, of which the environment variable `counter` says how many there are. */
  join(counter: string): Promise<Team>;
  /** Runs `command` as `size` ranks on this machine, passes signals on to them, and waits for their end. */
  start(size: number, command: readonly string[]): Promise<void>;
}
