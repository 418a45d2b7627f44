/**
 * Writes the HTML report of a run, or compares several. `--help` says how.
 * @module
 */
import { writeReport } from "../plugins/report/mod.ts";
import { main, print } from "./command.ts";

await main({
  usage: `Usage: report RUN… [--out FILE]

Writes one HTML file that compares runs: their results, curves, times, predictions and the keys in which their configs
differ. RUN is OUTPUT_PATH/RUN_ID/STAGE_NAME, and is only read. Each run also keeps a report.html of its own.`,
  options: { out: { value: "FILE", help: "The file to write; report.html by default." } },
  async run({ out = "report.html" }, runs) {
    await writeReport(runs, out);
    print(`Wrote ${out}`);
  },
});
