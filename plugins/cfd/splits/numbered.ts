/** The splits of a dataset whose ids are numbers. A list holds the step from each id to the next, starting at 0. */
export interface NumberedSplits {
  readonly first: number;
  readonly last: number;
  /** Ids that were never published. */
  readonly absent: string;
  /** All ids in none of these lists are `train`. */
  readonly heldOut: Readonly<Record<string, string>>;
  readonly ofTrain?: Readonly<Record<string, string>>;
}

function decode(steps: string): number[] {
  let id = 0;
  return (steps.match(/\d+/g) ?? []).map((step) => id += Number(step));
}

/** The ids of a split, ascending. */
export function idsOf({ first, last, absent, heldOut, ofTrain }: NumberedSplits, split: string): number[] {
  if (split !== "train") return decode({ ...heldOut, ...ofTrain }[split]);
  const taken = new Set([absent, ...Object.values(heldOut)].flatMap(decode));
  return Array.from({ length: last - first + 1 }, (_, at) => first + at).filter((id) => !taken.has(id));
}
