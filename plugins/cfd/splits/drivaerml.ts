import type { NumberedSplits } from "./numbered.ts";

/** The splits of DrivAerML. */
export const SPLITS: NumberedSplits = {
  first: 1,
  last: 500,
  absent: `
    167 44 7 3 27 34 9 4 21 9 4 35 6 6 27 70`,
  heldOut: {
    val: `
      4 18 34 53 41 15 12 14 37 6 7 6 5 1 7 11 4 23 5 8 10 3 4 13 11 14 14 10 11 22 18 6 7 33`,
    test: `
      11 1 7 1 4 2 3 12 14 4 49 16 3 6 9 16 15 7 7 1 9 2 4 2 2 1 2 5 7 4 32 5 17 4 6 32 15 13 4 9 9 10 5 18 5 14 4 1 7
      36`,
  },
};
