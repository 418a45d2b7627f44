// Times the updates of a real run, with its data loading and its default callbacks.
import process from "node:process";
import { train } from "../../mod.ts";
import { benchFile, report } from "../harness.ts";
import { laps } from "./stopwatch.ts";

const [, warmup, config, ...settings] = process.argv.slice(2);
const plugins = `++plugins=[${JSON.stringify(benchFile("updates/stopwatch.ts"))}]`;
const overrides = [...settings, plugins, "++trainer.callbacks=[{kind:bench.Stopwatch}]", "store_code_in_output=false"];
await train(config, { overrides, quiet: true });
const seconds = laps.times.slice(1).map((time, index) => (time - laps.times[index]) / 1000);
report({ seconds: seconds.slice(Number(warmup)), witness: laps.losses.slice(0, 10) });
