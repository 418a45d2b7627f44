// Runs one of the suites with the Bun that npm delivered. A test file belongs to a suite by its name:
// *.full.test.ts, *.long.test.ts, and plain *.test.ts for the quick one, which includes *.oracle.test.ts.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { gpuEnv } from "../tests/support/gpu.ts";
import { bunPath } from "./bun_path.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
const [suite, ...filters] = process.argv.slice(2);

function belongs(file: string): boolean {
  const tag = /\.(full|long|oracle)\.test\.ts$/.exec(file)?.[1];
  if (suite === "oracle") return tag === "oracle";
  const inSuite = suite === "quick" ? tag === undefined || tag === "oracle" : tag === suite;
  return inSuite && (filters.length === 0 || filters.some((filter) => file.includes(filter)));
}

const files = readdirSync(join(root, "tests"), { recursive: true, encoding: "utf8" })
  .map((file) => "./" + relative(root, join(root, "tests", file)).replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".test.ts") && belongs(file))
  .sort();
if (files.length === 0) {
  console.error(`No test file of the suite "${suite}" matches ${JSON.stringify(filters)}.`);
  process.exit(1);
}

const scratch = mkdtempSync(join(tmpdir(), "eddy-"));
const env: Record<string, string | undefined> = { ...process.env, EDDY_DENO: process.execPath, EDDY_SCRATCH: scratch };
env.EDDY_CACHE = join(scratch, "cache");
// Drivers read these when a process starts.
Object.assign(env, gpuEnv());
if (env.EDDY_ORACLE) env.EDDY_ORACLE = resolve(process.env.INIT_CWD ?? ".", env.EDDY_ORACLE);
if (suite === "oracle") env.EDDY_ORACLE_FILTER = filters[0] ?? "";
const timeout = suite === "long" ? 3_600_000 : 300_000;
// The long suite's runs want all cores and much memory each.
const parallel = suite === "long" ? [] : [`--parallel=${Math.min(4, availableParallelism())}`];
const { status } = spawnSync(bunPath(), ["test", `--timeout=${timeout}`, ...parallel, ...files], {
  cwd: root,
  env,
  stdio: "inherit",
});
const foundNoCase = suite === "oracle" && !existsSync(join(scratch, "oracle-cases"));
rmSync(scratch, { recursive: true, force: true });
if (foundNoCase) console.error(`No oracle case has "${filters[0] ?? ""}" in its path.`);
process.exit(foundNoCase ? 1 : status ?? 1);
