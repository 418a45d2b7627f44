/** The 32-bit mixer behind every draw, on the host and on each backend (the "lowbias32" constants). */
export const MIX = { shifts: [16, 15, 16], multipliers: [0x7feb352d, 0x846ca68b] } as const;

/** A bijection of 32-bit words in which each input bit affects each output bit. */
export function mix32(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
  return (x ^ (x >>> 16)) >>> 0;
}

const TWO_32 = 2 ** 32;

/**
 * A counter-based stream of random numbers: draw n is a pure function of the key and n. There is no global
 * generator; code is handed a stream and forks its own from it, so that results do not depend on who else draws.
 */
export class Random {
  readonly #low: number;
  readonly #high: number;
  #counter = 0;

  private constructor(low: number, high: number) {
    this.#low = low;
    this.#high = high;
  }

  /** The stream named by whole numbers and words, such as `Random.of(seed, "shuffle", epoch)`. */
  static of(...parts: readonly (number | string)[]): Random {
    return new Random(0x243f6a88, 0x85a308d3).fork(...parts);
  }

  /** An independent stream named by `parts`. It neither depends on nor changes how much this one has drawn. */
  fork(...parts: readonly (number | string)[]): Random {
    let [low, high] = [this.#low, this.#high];
    const absorb = (word: number) => {
      low = mix32((low ^ word) + mix32(high + 0x9e3779b9));
      high = mix32(high + low + 0x7f4a7c15);
    };
    for (const part of parts) {
      if (typeof part === "number") {
        absorb(part >>> 0);
        absorb(Math.floor(part / TWO_32));
      } else {
        absorb(~part.length);
        for (let i = 0; i < part.length; i++) absorb(part.charCodeAt(i));
      }
    }
    return new Random(low, high);
  }

  /** The 32 random bits at `counter`, without advancing the stream. */
  at(counter: number): number {
    return mix32(mix32(counter + this.#low) ^ this.#high);
  }

  /** The next 32 random bits. */
  uint32(): number {
    return this.at(this.#counter++);
  }

  /** Uniform in `[low, high)`. */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * (this.uint32() / TWO_32);
  }

  /** A whole number in `[0, count)`, from 53 bits so that large counts show no bias. */
  integer(count: number): number {
    return Math.floor(((this.uint32() >>> 11) * TWO_32 + this.uint32()) / 2 ** 53 * count);
  }

  /** Normally distributed. */
  normal(mean = 0, std = 1): number {
    return mean + std * Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** `count` distinct whole numbers below `length`, in random order; all of them by default. */
  permutation(length: number, count: number = length): Int32Array {
    const order = new Int32Array(length);
    for (let i = 0; i < length; i++) order[i] = i;
    const kept = Math.min(count, length);
    for (let i = 0; i < kept; i++) {
      const j = i + this.integer(length - i);
      const chosen = order[j];
      order[j] = order[i];
      order[i] = chosen;
    }
    return kept === length ? order : order.slice(0, kept);
  }
}
