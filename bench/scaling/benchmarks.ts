// How an update's time and memory grow with the points, and how soon a run starts.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { EddyError } from "../../core/mod.ts";
import { benchFile, type Benchmark, race, script, summarize } from "../harness.ts";

/** So few that the run's memory is that of the runtime and the weights. */
const FEW_POINTS = 32;

function tenfold(name: string, title: string, points: number, updates: number, model: readonly string[]): Benchmark {
  return {
    name,
    title,
    run(folder) {
      const on = (count: number) =>
        script(
          "updates/eddy.ts",
          ...[folder, "1", benchFile("scaling/base.yaml"), `points=${count}`, ...model],
          ...["accelerator=cpu", `output_path=${JSON.stringify(folder)}`, `trainer.max_updates=${updates}`],
        );
      // Their losses differ, as they see other points.
      const rules = { rounds: 1, tolerance: Infinity };
      const [{ peakMiB: floor }] = race({ few: on(FEW_POINTS) }, rules);
      const [one, ten] = race({ [`${points} points`]: on(points), [`${10 * points} points`]: on(10 * points) }, rules);
      const growth = ((ten.peakMiB - floor) / (one.peakMiB - floor)).toFixed(1);
      return [
        { ...one, note: undefined },
        { ...ten, note: `${growth}× the memory beyond the ${floor.toFixed(0)} MiB of ${FEW_POINTS} points` },
      ];
    },
  };
}

async function secondsToFirstUpdate(folder: string): Promise<number> {
  const [program, ...args] = script("../cli/train.ts", `output_path=${JSON.stringify(folder)}`, "accelerator=auto");
  const began = performance.now();
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(child, "close");
  let printed = "";
  for await (const chunk of child.stdout) {
    if (!(printed += chunk).includes("E0_U1_")) continue;
    const seconds = (performance.now() - began) / 1000;
    child.kill("SIGKILL");
    await ended;
    return seconds;
  }
  throw new EddyError(`the default example made no update:\n${printed}`);
}

const start: Benchmark = {
  name: "start",
  title: "from the command to the end of the first update of the default example, warm",
  async run(folder) {
    const seconds: number[] = [];
    for (let round = 0; round < 6; round++) seconds.push(await secondsToFirstUpdate(folder));
    return [{ contestant: "Eddy", ...summarize(seconds.slice(1)), ratio: 1 }];
  },
};

/** The benchmarks that compare Eddy with itself. */
export const scaling: readonly Benchmark[] = [
  tenfold("scale-transolver", "a Transolver of width 64 with 4 blocks at ten times the points", 3586, 8, [
    "model.kind=models.Transolver",
    "model.depth=4",
    "model.attention_arguments.num_slices=32",
  ]),
  tenfold("scale-attention", "one block of dot-product attention, of width 64, at ten times the points", 3586, 2, [
    "model.kind=models.Transformer",
    "model.depth=1",
  ]),
  start,
];
