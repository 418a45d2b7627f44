import type { NumberedSplits } from "./numbered.ts";

/** The splits of AhmedML. */
export const SPLITS: NumberedSplits = {
  first: 1,
  last: 500,
  absent: "",
  heldOut: {
    val: `
      24 2 3 9 3 14 4 45 4 16 9 9 16 15 7 8 8 1 2 6 2 3 12 4 4 28 5 17 1 3 6 1 4 9 8 25 13 4 9 9 15 16 2 19 4 1 3 23
      17 22`,
    test: `
      4 7 1 7 1 2 34 53 18 23 15 12 10 4 12 5 7 13 6 7 6 5 1 7 11 4 23 5 8 10 1 2 4 1 12 11 12 2 10 4 2 8 11 9 13 13 5
      6 7 33`,
  },
};
