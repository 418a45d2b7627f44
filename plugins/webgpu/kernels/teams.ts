// Invocations of one workgroup that share a sum. The order of additions is fixed, so results repeat bit for bit.
import { Index } from "../wgsl/index.ts";
import { float } from "../wgsl/math.ts";
import { type Range, Shader } from "../wgsl/shader.ts";
import { inside, powerOfTwo } from "./common.ts";

/** How values combine. */
export type Fold = "sum" | "max";

const FOLDS: Readonly<Record<Fold, { start: string; combine: (a: string, b: string) => string }>> = {
  sum: { start: "0f", combine: (a, b) => `${a} + ${b}` },
  max: { start: float(-Infinity), combine: (a, b) => `maximum(${a}, ${b})` },
};

/** The most invocations that a team can have. */
export const MAX_LANES = 128;

/** An invocation's place in the team that works on one item. */
export interface Team {
  readonly shader: Shader;
  readonly item: Index;
  readonly lane: Index;
  readonly lanes: number;
  /** From one lane's local number to the next one's. */
  readonly stride: number;
  /** Holds unless the team only fills up the last workgroup. Such a team still has to meet each barrier. */
  readonly real: readonly string[];
}

/** A shader with a team of `lanes`, a power of two, for each item. `adjacent` says what neighbours should differ in. */
export function formTeams(items: number, lanes: number, adjacent: "lanes" | "items"): Team {
  const teams = Math.min(powerOfTwo(items), (lanes > 1 ? MAX_LANES : 32) / lanes);
  const shader = new Shader(Math.ceil(items / teams), teams * lanes);
  const [team, lane] = adjacent === "lanes" ? shader.local.divide(lanes) : shader.local.divide(teams).reverse();
  const number = shader.group.times(teams).plus(team);
  const item = Index.below(items, shader.value(`${number}`));
  return { shader, item, lane, lanes, stride: adjacent === "lanes" ? 1 : teams, real: inside(number, items) };
}

/** Runs `body` for each step of `range`, dealt out among the lanes. */
export function shareSteps({ shader, lane, lanes, real }: Team, range: Range, body: (step: Index) => void): void {
  const from = lane.plus(range.from ?? 0);
  const rounds = Math.ceil((range.rounds ?? Number(range.to)) / lanes);
  shader.when(real, () => shader.loop({ ...range, from, step: lanes, rounds }, body));
}

/** For each of `folds`, combines the terms that `termsAt` gives it at each step. All lanes get the results. */
export function foldSteps(
  team: Team,
  folds: readonly Fold[],
  range: Range,
  termsAt: (step: Index) => readonly (readonly string[])[],
): string[] {
  const { shader, lane, lanes, stride } = team;
  const rules = folds.map((fold) => FOLDS[fold]);
  const totals = rules.map(({ start }) => shader.variable(start));
  shareSteps(team, range, (step) => {
    termsAt(step).forEach((terms, i) => {
      shader.line(`${totals[i]} = ${rules[i].combine(totals[i], `(${terms.reduce(rules[i].combine)})`)};`);
    });
  });
  if (lanes === 1) return totals.map((total) => shader.snapshot(total));

  const cells = totals.map(() => shader.shared("f32", shader.groupSize));
  cells.forEach((cell, i) => shader.line(`${cell}[local] = ${totals[i]};`));
  shader.barrier();
  for (let half = lanes / 2; half >= 1; half /= 2) {
    shader.when(inside(lane, half), () => {
      cells.forEach((cell, i) => {
        shader.line(`${cell}[local] = ${rules[i].combine(`${cell}[local]`, `${cell}[local + ${half * stride}u]`)};`);
      });
    });
    shader.barrier();
  }
  return cells.map((cell) => shader.snapshot(`${cell}[local - (${lane.times(stride)})]`));
}

/** The `part`-th stretch of `length` steps out of `steps`. */
export function stretchOf(part: Index, length: number, steps: number): Range {
  const from = part.times(length);
  const end = from.plus(length);
  const to = from.max === 0 ? Math.min(length, steps) : end.max > steps ? `min(${end}, ${steps}u)` : `${end}`;
  return { from, to, limit: steps, rounds: length };
}
