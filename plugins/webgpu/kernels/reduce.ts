import { type Shape, sizeOf } from "../../../core/mod.ts";
import type { Storage } from "../wgsl/binding.ts";
import { type Index, ravel, unravel } from "../wgsl/index.ts";
import { type Kernel, times } from "../wgsl/shader.ts";
import {
  floats,
  inside,
  powerOfTwo,
  type Reader,
  readerOf,
  runLength,
  type Schedule,
  type Writer,
  writerOf,
} from "./common.ts";
import { type Fold, foldSteps, formTeams, MAX_LANES, stretchOf } from "./teams.ts";

/** A sum or maximum over some axes of an operand. */
export interface Reduction {
  readonly fold: Fold;
  readonly shape: Shape;
  readonly axes: readonly number[];
  readonly read: Reader;
  readonly write: Writer;
}

// Short runs also keep the rounding error of long sums near that of pairwise summation.
const STEPS_PER_LANE: Readonly<Record<Schedule, number>> = { workgroup: 64, register: 256 };

/** One kernel, or several in turn where there is too much for one team. */
export function reduceKernels({ fold, shape, axes, read, write }: Reduction, schedule: Schedule): Kernel[] {
  const kept = shape.map((length, axis) => axes.includes(axis) ? 1 : length);
  const folded = shape.map((length, axis) => axes.includes(axis) ? length : 1);
  const innermost = shape.findLastIndex((length) => length > 1);
  const alongRows = axes.includes(innermost);
  const run = runLength(shape[innermost] ?? 1);
  const [resultsPerItem, termsPerStep] = alongRows ? [1, run] : [run, 1];
  const [results, steps] = [sizeOf(kept), sizeOf(folded) / termsPerStep];
  const items = results / resultsPerItem;

  const mostLanes = alongRows ? MAX_LANES : Math.max(8, MAX_LANES / powerOfTwo(items));
  const lanes = schedule === "workgroup" ? Math.min(mostLanes, powerOfTwo(steps / 4)) : 1;
  const parts = Math.ceil(steps / (lanes * STEPS_PER_LANE[schedule]));
  const partials = floats(parts * results);

  const team = formTeams(parts * items, lanes, alongRows ? "lanes" : "items");
  const { shader } = team;
  const [part, item] = unravel(team.item, [parts, items]);
  const resultAt = times(resultsPerItem, (i) => item.times(resultsPerItem).plus(i));
  const positionOf = (result: Index, term: Index) => {
    const [outer, inner] = [unravel(result, kept), unravel(term, folded)];
    return ravel(outer.map((coordinate, axis) => coordinate.plus(inner[axis])), shape);
  };
  const totals = foldSteps(
    team,
    resultAt.map(() => fold),
    stretchOf(part, Math.ceil(steps / parts), steps),
    (step) =>
      resultAt.map((result) =>
        times(termsPerStep, (i) => read(shader, positionOf(result, step.times(termsPerStep).plus(i))))
      ),
  );
  const finish = parts > 1 ? writerOf(partials) : write;
  shader.when([...team.real, ...inside(team.lane, 1)], () => {
    totals.forEach((total, i) => finish(shader, part.times(results).plus(resultAt[i]), total));
  });
  if (parts === 1) return [shader.finish()];
  const rest = { fold, shape: [parts, results], axes: [0], read: readerOf(partials), write };
  return [shader.finish(), ...reduceKernels(rest, schedule)];
}

/** Adds up the results of `size` elements that follow each other in `partials`. */
export function sumOfParts(partials: Storage, size: number, write: Writer, schedule: Schedule): Kernel[] {
  const shape = [partials.size / size, size];
  return reduceKernels({ fold: "sum", shape, axes: [0], read: readerOf(partials), write }, schedule);
}
