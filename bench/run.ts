// `deno task bench`: Eddy and its peers in one run.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { main, print } from "../cli/command.ts";
import { ConfigError, EddyError, suggest } from "../core/mod.ts";
import type { Benchmark, Row } from "./harness.ts";
import { loading } from "./loading/benchmarks.ts";
import { matmul } from "./matmul/benchmark.ts";
import { ranks } from "./ranks/benchmarks.ts";
import { scaling } from "./scaling/benchmarks.ts";
import { updates } from "./updates/benchmarks.ts";
import { webgpuUpdates } from "./webgpu/benchmarks.ts";

const BENCHMARKS: readonly Benchmark[] = [...updates, ...scaling, ...webgpuUpdates, ...ranks, matmul, ...loading];

function formatRow({ contestant, medianSeconds, spread, peakMiB, ratio, note = "" }: Row): string {
  const time = medianSeconds < 1 ? `${(1000 * medianSeconds).toPrecision(3)} ms` : `${medianSeconds.toPrecision(3)} s`;
  const cells = [
    time.padStart(9),
    `±${(100 * spread).toFixed(0)}%`.padEnd(5),
    (peakMiB ? `${peakMiB.toFixed(0)} MiB` : "").padStart(9),
    `${ratio.toFixed(2)}×`.padStart(7),
  ];
  return `  ${contestant.padEnd(22)}${cells.join(" ")}  ${note}`.trimEnd();
}

await main({
  usage: `Usage: deno task bench [NAME…]

Runs the benchmarks whose names start with one of the NAMEs, or all. Each line gives the median time, the spread, the
peak memory and the time as a multiple of the first line's. EDDY_PYTHON names a Python with torch, safetensors and
pillow; EDDY_DATA the folder that holds car-pressure.

${BENCHMARKS.map(({ name, title }) => `  ${name.padEnd(18)}${title}`).join("\n")}`,
  options: { json: { help: "Prints one JSON object instead." } },
  async run({ json }, names) {
    const unknown = names.find((start) => !BENCHMARKS.some(({ name }) => name.startsWith(start)));
    if (unknown) {
      throw new ConfigError(`no benchmark "${unknown}". ${suggest(unknown, BENCHMARKS.map(({ name }) => name))}`);
    }
    const machine = `${cpus()[0]?.model}, ${availableParallelism()} cores, ${process.platform}`;
    const results: Record<string, Row[] | { error: string }> = {};
    if (!json) print(machine);
    for (const { name, title, run } of BENCHMARKS) {
      if (
        names.length > 0 &&
        !names.some((start) =>
          name === start || (name.startsWith(start) && !BENCHMARKS.some((other) => other.name === start))
        )
      ) continue;
      if (!json) print(`\n${name}: ${title}`);
      const folder = mkdtempSync(join(tmpdir(), "eddy-bench-"));
      try {
        const rows = results[name] = await run(folder);
        if (!json) print(rows.map(formatRow).join("\n"));
      } catch (error) {
        if (!(error instanceof EddyError)) throw error;
        results[name] = { error: error.message };
        process.stderr.write(`  ${name} did not run: ${error.message}\n`);
        process.exitCode = 1;
      } finally {
        rmSync(folder, { recursive: true, force: true });
      }
    }
    if (json) print(JSON.stringify({ machine, results }));
  },
});
