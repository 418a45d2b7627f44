import { existsSync, realpathSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { ConfigError, createLog, fileError, readBytes, replaceFile } from "../../core/mod.ts";
import { formatHtml, OPENING } from "./html.ts";
import { readRuns } from "./read_runs.ts";

const real = (path: string) => existsSync(path) ? realpathSync(path) : resolve(path);

async function checkOutput(file: string, runs: readonly string[]): Promise<void> {
  if (!existsSync(file)) return;
  if (!new TextDecoder().decode((await readBytes(file)).subarray(0, OPENING.length)).startsWith(OPENING)) {
    throw new ConfigError(`${file} is not a report, so it is not overwritten. Name another file.`);
  }
  const owner = dirname(real(file));
  const isOwn = real(file) === join(owner, "report.html") && existsSync(join(owner, "hp_resolved.yaml"));
  if (isOwn && runs.some((run) => real(run) !== owner)) {
    throw new ConfigError(`${file} is the report of the run in that folder. Name another file.`);
  }
}

/**
 * Writes the report of one run, or a comparison of several, as `cli/report.ts` does. `runs` are their folders, which are
 * only read. It replaces no file but an earlier report.
 */
export async function writeReport(runs: readonly string[], file: string): Promise<void> {
  if (runs.length === 0) throw new ConfigError("name the runs to report on: OUTPUT_PATH/RUN_ID/STAGE_NAME");
  const distinct = [...new Map(runs.map((run) => [real(run), run])).values()];
  const content = await readRuns(distinct, createLog());
  await checkOutput(file, distinct);
  await mkdir(dirname(resolve(file)), { recursive: true })
    .catch((error) => Promise.reject(fileError("write", file, error)));
  await replaceFile(file, await formatHtml(content));
}
