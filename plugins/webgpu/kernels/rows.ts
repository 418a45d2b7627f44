// Softmax and standardization: a few statistics of each row, then each element from them.
import type { Storage } from "../wgsl/binding.ts";
import type { Index } from "../wgsl/index.ts";
import { float } from "../wgsl/math.ts";
import { type Kernel, type Shader, times } from "../wgsl/shader.ts";
import {
  floats,
  forEachElement,
  powerOfTwo,
  type Reader,
  runLength,
  type Schedule,
  type Writer,
  writerOf,
} from "./common.ts";
import { reduceKernels } from "./reduce.ts";
import { type Fold, foldSteps, formTeams, MAX_LANES, shareSteps } from "./teams.ts";

/** An expression of the operands' elements at one position, and of the statistics of earlier passes. */
type Formula = (operand: (position: number) => string, statistics: readonly string[]) => string;

interface Statistic {
  readonly fold: Fold;
  readonly term: Formula;
}

/** A function of whole rows. */
export interface RowFunction {
  /** The statistics that each pass over the row gathers. */
  readonly passes: readonly (readonly Statistic[])[];
  readonly result: Formula;
}

/** Of [x]. */
export const SOFTMAX: RowFunction = {
  passes: [
    [{ fold: "max", term: (operand) => operand(0) }],
    [{ fold: "sum", term: (operand, [largest]) => `exponential(${operand(0)} - ${largest})` }],
  ],
  result: (operand, [largest, sum]) => `exponential(${operand(0)} - ${largest}) / ${sum}`,
};

function moments(length: number, epsilon: number) {
  const centered: Formula = (operand, [sum]) => `(${operand(0)} - ${sum} / ${float(length)})`;
  const sum: Statistic = { fold: "sum", term: (operand) => operand(0) };
  const squares: Statistic = { fold: "sum", term: (...given) => `${centered(...given)} * ${centered(...given)}` };
  const deviation = (squared: string) => `sqrt(${squared} / ${float(length)} + ${float(epsilon)})`;
  return { centered, sum, squares, deviation };
}

/** Of [x]. */
export function standardize(length: number, epsilon: number): RowFunction {
  const { centered, sum, squares, deviation } = moments(length, epsilon);
  return {
    passes: [[sum], [squares]],
    result: (operand, statistics) => `${centered(operand, statistics)} / ${deviation(statistics[1])}`,
  };
}

/** Of [x, g]. Working out the standardized x again is cheaper than loading it. */
export function standardizeGrad(length: number, epsilon: number): RowFunction {
  const { centered, sum, squares, deviation } = moments(length, epsilon);
  return {
    passes: [[sum], [
      squares,
      { fold: "sum", term: (operand) => operand(1) },
      { fold: "sum", term: (operand, statistics) => `${operand(1)} * ${centered(operand, statistics)}` },
    ]],
    result(operand, statistics) {
      const [, squared, gradients, products] = statistics;
      const [spread, count] = [deviation(squared), float(length)];
      const along = `${centered(operand, statistics)} / ${spread} * (${products} / ${spread} / ${count})`;
      return `(${operand(1)} - ${gradients} / ${count} - ${along}) / ${spread}`;
    },
  };
}

/** A row function applied to operands of shape `[rows, length]`. */
export interface RowWork {
  readonly fn: RowFunction;
  readonly rows: number;
  readonly length: number;
  readonly operands: readonly Reader[];
  readonly write: Writer;
}

const STEPS_PER_LANE = 512;

/** One kernel; for very long rows, a reduction for each statistic and an elementwise kernel. */
export function rowKernels(work: RowWork, schedule: Schedule): Kernel[] {
  const { fn, rows, length, write } = work;
  const run = runLength(length);
  const steps = length / run;
  const lanes = schedule === "workgroup" ? Math.min(MAX_LANES, powerOfTwo(steps / 4)) : 1;
  if (steps > lanes * STEPS_PER_LANE) return longRowKernels(work, schedule);

  const team = formTeams(rows, lanes, "lanes");
  const { shader } = team;
  const positionsAt = (step: Index) => times(run, (i) => team.item.times(length).plus(step.times(run)).plus(i));
  const statistics: string[] = [];
  for (const pass of fn.passes) {
    const termsAt = (step: Index) =>
      pass.map(({ term }) => positionsAt(step).map((at) => apply(work, term, shader, at, statistics)));
    statistics.push(...foldSteps(team, pass.map(({ fold }) => fold), { to: steps }, termsAt));
  }
  shareSteps(team, { to: steps }, (step) => {
    for (const at of positionsAt(step)) write(shader, at, apply(work, fn.result, shader, at, statistics));
  });
  return [shader.finish()];
}

function apply({ operands }: RowWork, formula: Formula, shader: Shader, at: Index, statistics: readonly string[]) {
  return shader.value(formula((position) => operands[position](shader, at), statistics));
}

function longRowKernels(work: RowWork, schedule: Schedule): Kernel[] {
  const { fn, rows, length, write } = work;
  const readerWith = (formula: Formula, known: readonly Storage[]): Reader => (shader, at) =>
    apply(work, formula, shader, at, known.map((statistic) => shader.load(statistic, at.divide(length)[0])));
  const statistics: Storage[] = [];
  const kernels = fn.passes.flatMap((pass) => {
    const known = [...statistics];
    return pass.flatMap(({ fold, term }) => {
      const statistic = floats(rows);
      statistics.push(statistic);
      const read = readerWith(term, known);
      return reduceKernels({ fold, shape: [rows, length], axes: [1], read, write: writerOf(statistic) }, schedule);
    });
  });
  const result = readerWith(fn.result, statistics);
  return [...kernels, forEachElement(rows * length, (shader, at) => write(shader, at, result(shader, at)))];
}
