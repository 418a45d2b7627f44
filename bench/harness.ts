// What all benchmarks share. Each contestant runs in a process of its own and prints one `Trial` as its last line.
import { spawnSync } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { EddyError } from "../core/mod.ts";

/** What one process measured. */
export interface Trial {
  /** Of each repetition, without the warm-up. */
  readonly seconds: readonly number[];
  readonly peakMiB: number;
  /** Numbers on which all contestants must agree, such as the losses of the first updates. */
  readonly witness?: readonly number[];
  readonly note?: string;
}

/** One line of the results. */
export interface Row {
  readonly contestant: string;
  readonly medianSeconds: number;
  /** Half the distance between the quartiles, as a share of the median. */
  readonly spread: number;
  readonly peakMiB?: number;
  /** How many times as long it takes as the first contestant. */
  readonly ratio: number;
  readonly note?: string;
}

/** One comparison. */
export interface Benchmark {
  readonly name: string;
  readonly title: string;
  /** `folder` is empty and is removed afterwards. */
  run(folder: string): Row[] | Promise<Row[]>;
}

/** The command of each contestant by name, Eddy first. */
export type Contestants = Readonly<Record<string, readonly string[]>>;

/** A file below `bench/`. */
export function benchFile(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

/** The command that runs a script below `bench/` on this runtime. */
export function script(path: string, ...args: string[]): string[] {
  return [process.execPath, ..."Bun" in globalThis ? [] : ["run", "-A"], benchFile(path), ...args];
}

/** The command that runs a script below `bench/peers/` on `$EDDY_PYTHON`. */
export function python(path: string, ...args: string[]): string[] {
  return [process.env.EDDY_PYTHON ?? "python3", benchFile(`peers/${path}`), ...args];
}

/** A folder of the real data. */
export function realData(name: string): string {
  if (process.env.EDDY_DATA) return `${process.env.EDDY_DATA}/${name}`;
  throw new EddyError(`set EDDY_DATA to the folder that holds ${name}`);
}

/** Runs a command and parses the last line that it prints. */
export function measure<Result = Trial>([program, ...args]: readonly string[]): Result {
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  if (status !== 0) throw new EddyError(`${program} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
  return JSON.parse(stdout.trim().split("\n").at(-1)!);
}

/** Prints the calling process's `Trial`. */
export function report(trial: Omit<Trial, "peakMiB">): void {
  console.log(JSON.stringify({ ...trial, peakMiB: process.resourceUsage().maxRSS / 1024 }));
}

/** The value below which `share` of the values lie. */
export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const at = share * (sorted.length - 1);
  return sorted[Math.floor(at)] + at % 1 * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
}

/** The median and the spread of some times. */
export function summarize(seconds: readonly number[]): Pick<Row, "medianSeconds" | "spread"> {
  const [low, median, high] = [0.25, 0.5, 0.75].map((share) => quantile(seconds, share));
  return { medianSeconds: median, spread: (high - low) / 2 / median };
}

/** Runs the contestants in turn, `rounds` times over, so that a slow spell of the machine hits them alike. */
export function race(
  contestants: Contestants,
  { rounds = 2, tolerance = 1e-3 } = {},
): (Row & Pick<Trial, "peakMiB">)[] {
  const trials = new Map(Object.keys(contestants).map((name) => [name, [] as Trial[]]));
  for (let round = 0; round < rounds; round++) for (const [name, own] of trials) own.push(measure(contestants[name]));
  const [[firstName, first]] = trials;
  const secondsOf = (own: readonly Trial[]) => own.flatMap(({ seconds }) => seconds);
  return [...trials].map(([contestant, own]) => {
    const [expected, found] = [first[0].witness ?? [], own[0].witness ?? []];
    if (!expected.every((value, index) => Math.abs(found[index] - value) <= tolerance * Math.abs(value))) {
      throw new EddyError(`${contestant} does not compute what ${firstName} does:\n  ${found}\n  ${expected}`);
    }
    const times = summarize(secondsOf(own));
    const peakMiB = Math.max(...own.map((trial) => trial.peakMiB));
    return {
      contestant,
      ...times,
      peakMiB,
      note: own[0].note,
      ratio: times.medianSeconds / quantile(secondsOf(first), 0.5),
    };
  });
}
