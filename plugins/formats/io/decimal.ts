// Decimal digits to the nearest float64 without making a string, whose garbage would double a large file's memory.

const EXACT_POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const FARTHEST_POWER = 60;
const LONGEST_TAIL = 6;
/** Far above the relative error of the sum below, and far below the spacing of float64. */
const MARGIN = 1e-27;

/** Powers of ten, each as the sum of two float64. */
const POWERS = Array.from({ length: 2 * FARTHEST_POWER + 1 }, (_, i) => {
  const scaled = (10n ** BigInt(i) << 400n) / 10n ** BigInt(FARTHEST_POWER);
  const high = Number(scaled);
  return { high: high / Number(1n << 400n), low: Number(scaled - BigInt(high)) / Number(1n << 400n) };
});

/** What rounding takes from `a * b`, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const splitA = a * 134217729, splitB = b * 134217729;
  const highA = splitA - (splitA - a), highB = splitB - (splitB - b);
  const lowA = a - highA, lowB = b - highB;
  return highA * highB - a * b + highA * lowB + lowA * highB + lowA * lowB;
}

/**
 * The number whose digits are the at most 15 of `head` and then the `tailDigits` of `tail`, times 10 to the `power`.
 * It is NaN in the rare case that this arithmetic cannot prove the rounding right.
 */
export function fromDecimal(head: number, tail: number, tailDigits: number, power: number): number {
  if (tailDigits === 0 && Math.abs(power) < EXACT_POWERS.length) {
    return power < 0 ? head / EXACT_POWERS[-power] : head * EXACT_POWERS[power];
  }
  if (tailDigits > LONGEST_TAIL || !(Math.abs(power) <= FARTHEST_POWER)) return NaN;
  const digits = head * EXACT_POWERS[tailDigits];
  const lastDigits = productError(head, EXACT_POWERS[tailDigits]) + tail;
  const { high, low } = POWERS[power + FARTHEST_POWER];
  const product = digits * high;
  const rest = productError(digits, high) + digits * low + lastDigits * high;
  const value = product + (rest + MARGIN * product);
  return value === product + (rest - MARGIN * product) ? value : NaN;
}
