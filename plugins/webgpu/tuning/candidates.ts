// The tilings among which timing chooses, by the names under which a choice is stored.
import { type Graph, scheduleOf, type Tensor } from "../../../core/mod.ts";
import type { Schedule } from "../kernels/common.ts";
import type { MatmulTiling } from "../kernels/matmul_tiles.ts";
import type { SweepTiling } from "../kernels/sweep_tiles.ts";

/** The tilings of the kernels that take the time. */
export interface Tilings {
  readonly matmul: MatmulTiling;
  readonly attention: SweepTiling;
}

/** One name of `CANDIDATES` for each kind of kernel. */
export type Choice = Readonly<Record<keyof Tilings, string>>;

/** A schedule and the results or rows of one invocation. The first of each schedule is taken when nothing is timed. */
export const CANDIDATES: { readonly [Kind in keyof Tilings]: Readonly<Record<string, Tilings[Kind]>> } = {
  matmul: {
    "workgroup 8x8": { schedule: "workgroup", blocks: [2, 2] },
    "workgroup 4x4": { schedule: "workgroup", blocks: [1, 1] },
    "workgroup 4x8": { schedule: "workgroup", blocks: [1, 2] },
    "workgroup 16x8": { schedule: "workgroup", blocks: [4, 2] },
    "register 16x16": { schedule: "register", blocks: [4, 4] },
    "register 8x8": { schedule: "register", blocks: [2, 2] },
  },
  attention: {
    "workgroup 2": { schedule: "workgroup", rows: 2 },
    "workgroup 1": { schedule: "workgroup", rows: 1 },
    "workgroup 4": { schedule: "workgroup", rows: 4 },
    "register 4": { schedule: "register", rows: 4 },
    "register 8": { schedule: "register", rows: 8 },
  },
};

/** The names of a schedule's candidates for one kind of kernel. */
export function namesOf(kind: keyof Tilings, schedule: Schedule): string[] {
  return Object.keys(CANDIDATES[kind]).filter((name) => CANDIDATES[kind][name].schedule === schedule);
}

/** The choice that needs no timing. */
export function usualChoice(schedule: Schedule): Choice {
  return { matmul: namesOf("matmul", schedule)[0], attention: namesOf("attention", schedule)[0] };
}

/** What a choice stands for. */
export function tilingsOf({ matmul, attention }: Choice): Tilings {
  return { matmul: CANDIDATES.matmul[matmul], attention: CANDIDATES.attention[attention] };
}

/** A stored value as a choice, if it is one. */
export function asChoice(stored: unknown): Choice | undefined {
  const { matmul, attention } = Object(stored);
  const knows = (kind: keyof Tilings, name: unknown) =>
    typeof name === "string" && Object.hasOwn(CANDIDATES[kind], name);
  return knows("matmul", matmul) && knows("attention", attention) ? { matmul, attention } : undefined;
}

const LEAST_MULTIPLICATIONS = 2 ** 30;

/** Whether a graph has so much to multiply that its tilings matter. A smaller one never waits for a timing. */
export function repaysTiming(graph: Graph): boolean {
  return scheduleOf(graph).reduce((sum, node) => sum + multiplicationsOf(node), 0) >= LEAST_MULTIPLICATIONS;
}

function multiplicationsOf({ op, inputs: [a, b], size }: Tensor): number {
  if (op.type === "matmul") return size * a.dim(op.transposeA ? -2 : -1);
  return op.type === "attention" ? 2 * a.size * b.dim(2) : op.type === "attentionGrad" ? 7 * a.size * b.dim(2) : 0;
}
