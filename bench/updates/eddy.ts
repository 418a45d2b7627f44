// Times the updates of a real run, with its data loading and its default callbacks.
import process from "node:process";
import { train } from "../../mod.ts";
import { benchFile, report } from "../harness.ts";
import { laps, lapSeconds } from "./stopwatch.ts";

const [, warmup, config, ...settings] = process.argv.slice(2);
const plugins = `++plugins=[${JSON.stringify(benchFile("updates/stopwatch.ts"))}]`;
const overrides = [...settings, plugins, "++trainer.callbacks=[{kind:bench.Stopwatch}]", "store_code_in_output=false"];
await train(config, { overrides, quiet: true });
const seconds = lapSeconds();
const total = (values: readonly number[]) => values.slice(Number(warmup)).reduce((sum, value) => sum + value);
const note = `waits for data ${(100 * total(laps.waits) / total(seconds)).toFixed(1)}% of the time`;
report({ seconds: seconds.slice(Number(warmup)), witness: laps.losses.slice(0, 10), note });
