// Times each candidate on a forward and backward pass of its kind of kernel.
import process from "node:process";
import { attention, constant, gradients, type Graph, type Program, type Tensor, Variable } from "../../../core/mod.ts";
import { type Choice, namesOf, type Tilings, usualChoice } from "./candidates.ts";

/** What timing needs of a backend. */
export interface Bench {
  readonly software: boolean;
  compile(graph: Graph, choice: Choice): Promise<Program>;
  /** Waits until the device has done all runs. */
  idle(): Promise<void>;
}

const LAPS = 3;
// Waiting for the device has a cost of its own, which a lap of this length drowns.
const LEAST_LAP_MILLISECONDS = 100;
// A rival has to win by more than the noise.
const MARGIN = 0.95;

/** The fastest candidate of each kind. */
export async function fastestChoice(bench: Bench): Promise<Choice> {
  const schedule = bench.software ? "register" : "workgroup";
  let best = usualChoice(schedule);
  for (const kind of ["matmul", "attention"] as const) {
    const graph = probeOf(kind, bench.software);
    // Barriers are what a software adapter is worst at, and its tiles are more than the registers of a GPU hold.
    const names = namesOf(kind, schedule);
    let record = Infinity;
    for (const name of names) {
      const choice = { ...best, [kind]: name };
      const time = await millisecondsOf(await bench.compile(graph, choice), bench);
      if (time < MARGIN * record) [best, record] = [choice, time];
    }
  }
  return best;
}

/** Large enough to get the largest tiles and to fill the device. It keeps nothing there but one number. */
function probeOf(kind: keyof Tilings, software: boolean): Graph {
  const operand = (...shape: number[]) => constant(0.01, shape).sin();
  const [points, width] = software ? [512, 256] : [4096, 1024];
  const [heads, tokens] = software ? [2, 256] : [8, 2048];
  const operands = kind === "matmul"
    ? [operand(points, width), operand(width, width)]
    : [1, 2, 3].map(() => operand(1, heads, tokens, 64));
  const [a, b, c] = operands;
  const result = kind === "matmul" ? a.matmul(b.transpose()) : attention(a, b, c);
  const total = (gradients(result.square().sum(), operands) as Tensor[]).map((gradient) => gradient.sum())
    .reduce((sum, term) => sum.add(term));
  return { outputs: {}, updates: new Map([[new Variable("timing", []), total]]) };
}

async function millisecondsOf(program: Program, bench: Bench): Promise<number> {
  // A software adapter's threads are this process's, and their time does not count what else the machine does.
  const now = bench.software ? processorMilliseconds : () => performance.now();
  async function lap(runs: number): Promise<number> {
    const start = now();
    for (let run = 0; run < runs; run++) await program.run({});
    await bench.idle();
    return now() - start;
  }
  try {
    // Some drivers compile on the first run.
    await lap(1);
    let [runs, least] = [1, await lap(1)];
    while (least < LEAST_LAP_MILLISECONDS) least = await lap(runs *= 2);
    for (let done = 1; done < LAPS; done++) least = Math.min(least, await lap(runs));
    return least / runs;
  } finally {
    await program.release();
  }
}

function processorMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
