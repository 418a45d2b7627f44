// Keeps the host a bounded number of submits ahead of the device, so that uploads do not pile up and a signal is
// answered soon. Under Deno each fence lets the queue run dry, so short submits get fewer fences.
const FEWEST_SUBMITS = 4;
const MOST_SUBMITS = 32;
const SHORT_MILLISECONDS = 250;

/** After each stretch of submits, the host waits for the stretch before it. */
export class Pace {
  #fence: Promise<unknown> = Promise.resolve();
  #stretch = FEWEST_SUBMITS;
  #submits = 0;
  #lastFence = -Infinity;

  /** `fence` resolves when all that was submitted before its call is done. */
  constructor(private readonly fence: () => Promise<unknown>) {}

  /** Call it after each submit that is not waited for. */
  async holdBack(): Promise<void> {
    if (++this.#submits < this.#stretch) return;
    await this.#fence;
    this.#fence = this.fence();
    // A device that has failed says so at the next call.
    this.#fence.catch(() => {});
    const now = performance.now();
    const short = now - this.#lastFence < SHORT_MILLISECONDS;
    this.#stretch = short ? Math.min(2 * this.#stretch, MOST_SUBMITS) : Math.max(this.#stretch / 2, FEWEST_SUBMITS);
    [this.#submits, this.#lastFence] = [0, now];
  }

  /** Call it when the host waits for the device anyway. */
  reset(): void {
    [this.#stretch, this.#submits, this.#lastFence] = [FEWEST_SUBMITS, 0, -Infinity];
  }
}
