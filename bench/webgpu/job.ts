// What Eddy and its peers share: the task, its numbers and the clock. It imports nothing of Eddy, as the peers run
// under a manifest of their own.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

/** A linear layer, pre-norm blocks with exact GELU, a norm and a linear layer, fitted by mean squared error. */
export const MODEL = { inputs: 3, outputs: 4, width: 192, heads: 3, blocks: 2, epsilon: 1e-6 } as const;

/** All parameters decay. */
export const ADAMW = { rate: 1e-3, beta1: 0.9, beta2: 0.999, epsilon: 1e-8, decay: 0.05 } as const;

/** The updates take turns with this many batches, which each of them uploads anew. */
export const BATCHES = 2;

/** The numbers of one tensor. */
export interface Values {
  readonly data: Float32Array<ArrayBuffer>;
  readonly shape: number[];
}

/** The first weights by Eddy's names, matrices being `[outputs, inputs]`, and the batches. */
export interface Job {
  readonly weights: Record<string, Values>;
  readonly batches: { readonly x: Values; readonly y: Values }[];
}

/** One framework at work. */
export interface Contestant {
  /** Starts an update, and need not wait for it. */
  update(batch: Job["batches"][number]): void | Promise<void>;
  /** Waits for the last update, and gives its loss. */
  loss(): Promise<number>;
}

/** The job in the folder that the command line names. */
export function readJob(): Job {
  const text = readFileSync(join(process.argv[2], "job.json"), "utf8");
  return JSON.parse(text, (key, value) => key === "data" ? Float32Array.from(value) : value);
}

const CHECKED_UPDATES = 4;
const LAPS = 3;
// A read-back takes longer than an update on a fast GPU, so a lap is as many updates as fill this time.
const LEAST_LAP_SECONDS = 1;

/** Times updates and prints the `Trial`, with the first losses as its witness. */
export async function compete({ batches }: Job, contestant: Contestant, note: string): Promise<void> {
  let done = 0;
  async function lap(updates: number): Promise<{ loss: number; seconds: number }> {
    const start = performance.now();
    for (let i = 0; i < updates; i++) await contestant.update(batches[done++ % batches.length]);
    return { loss: await contestant.loss(), seconds: (performance.now() - start) / 1000 };
  }
  const first = [];
  while (first.length < CHECKED_UPDATES) first.push(await lap(1));
  let length = 1;
  for (let { seconds } = first.at(-1)!; seconds < LEAST_LAP_SECONDS;) ({ seconds } = await lap(length *= 2));
  // On a slow adapter, the checked updates after the first are laps enough.
  const seconds = length > 1 ? [] : first.slice(1).map((lap) => lap.seconds);
  while (seconds.length < LAPS) seconds.push((await lap(length)).seconds / length);
  const witness = first.map(({ loss }) => loss);
  console.log(JSON.stringify({ seconds, witness, note, peakMiB: process.resourceUsage().maxRSS / 1024 }));
}
