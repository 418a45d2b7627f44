import { mix32, type Random } from "../../core/mod.ts";

/** Up to here a table is cheap, and unlike a cipher of a few bits it makes every order equally likely. */
const LONGEST_TABLE = 4096;
const ROUNDS = 8;

/** A random order of the numbers below `length`, as a function from position to number. Its memory is constant. */
export function shuffledOrder(length: number, random: Random): (position: number) => number {
  if (length <= LONGEST_TABLE) {
    const table = random.fork("table").permutation(length);
    return (position) => table[position];
  }
  // A Feistel network permutes the smallest square that holds all numbers; results past the end go through it again.
  const side = Math.ceil(Math.sqrt(length));
  const keys = Uint32Array.from({ length: ROUNDS }, (_, round) => random.at(round));
  return (position) => {
    let number = position;
    do {
      let right = number % side, left = (number - right) / side;
      for (let round = 0; round < ROUNDS; round++) {
        const mixed = (left + mix32(right ^ keys[round])) % side;
        left = right;
        right = mixed;
      }
      number = left * side + right;
    } while (number >= length);
    return number;
  };
}

/** Keeps what `make` gave for the latest epoch. */
export function perEpoch<Value>(make: (epoch: number) => Value): (epoch: number) => Value {
  let latest: { epoch: number; value: Value } | undefined;
  return (epoch) => (latest?.epoch === epoch ? latest : latest = { epoch, value: make(epoch) }).value;
}
