// Times the updates of a real run under mpirun, and the reductions in them.
import process from "node:process";
import { train } from "../../mod.ts";
import { benchFile, quantile, report } from "../harness.ts";
import { lapSeconds } from "../updates/stopwatch.ts";
import { reductions } from "./meter.ts";

const [warmup, config, ...settings] = process.argv.slice(2);
const plugins = ["updates/stopwatch.ts", "ranks/meter.ts"].map((file) => JSON.stringify(benchFile(file)));
const overrides = [
  ...settings,
  `++plugins=[${plugins}]`,
  "++trainer.callbacks=[{kind:bench.Stopwatch},{kind:meter.Reductions}]",
  "store_code_in_output=false",
];
const { rank } = await train(config, { overrides, quiet: true });
if (rank === 0) {
  const seconds = lapSeconds().slice(Number(warmup));
  const timed = reductions.slice(Number(warmup));
  const milliseconds = quantile(timed.map(({ milliseconds }) => milliseconds), 0.5).toFixed(1);
  report({ seconds, note: timed.length > 0 ? `${timed[0].bytes} bytes reduced in ${milliseconds} ms` : undefined });
}
