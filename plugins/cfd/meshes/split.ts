import { Random } from "../../../core/mod.ts";

/** How to divide files. */
export interface Shares {
  readonly test_fraction: number;
  readonly val_fraction: number;
  readonly split_seed: number;
}

/**
 * Divides files by a number that each draws from its own name, so that further files leave it where it is. The lowest
 * numbers are tested on, and the highest validate. In a folder so small that a split gets none, it takes the nearest.
 */
export function splitFiles(
  files: readonly string[],
  { test_fraction, val_fraction, split_seed }: Shares,
): Record<"train" | "val" | "test", string[]> {
  // A file stays in its split when it is saved in another format, or moved to a system that spells it otherwise.
  const drawOf = (file: string) =>
    Random.of(split_seed, "split", file.normalize().toLowerCase().replace(/\.[^.]*$/, "")).uniform();
  const drawn = files.map((file) => ({ file, draw: drawOf(file) })).sort((a, b) => a.draw - b.draw);
  const countOf = (fraction: number, holds: (draw: number) => boolean, most: number) =>
    Math.max(0, Math.min(most, Math.max(Math.ceil(fraction), drawn.filter(({ draw }) => holds(draw)).length)));
  const tested = countOf(test_fraction, (draw) => draw < test_fraction, files.length - 1 - Math.ceil(val_fraction));
  const end = files.length - countOf(val_fraction, (draw) => draw >= 1 - val_fraction, files.length - 1 - tested);
  const between = (start: number, stop?: number) => drawn.slice(start, stop).map(({ file }) => file).sort();
  return { test: between(0, tested), train: between(tested, end), val: between(end) };
}
