import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { scratch } from "./scratch.ts";

/** The checkout. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** How each runtime starts a script. */
export const RUNTIMES = { deno: [process.env.EDDY_DENO ?? "deno", "run", "-A"], bun: [process.execPath] };

/**
 * Starts `cli/COMMAND.ts`, or a script by its path, in `cwd` (a new folder by default). Gives `child`, `output()` so far,
 * and `done`, the promise of `{ status, signal, stdout, stderr, cwd }`.
 */
export function startCli(command, args = [], { runtime = "deno", cwd = scratch(), env = {} } = {}) {
  const [program, ...flags] = RUNTIMES[runtime];
  const script = command.endsWith(".ts") ? command : join(ROOT, "cli", `${command}.ts`);
  const child = spawn(program, [...flags, script, ...args], { cwd, env: { ...process.env, NO_COLOR: "1", ...env } });
  const text = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (chunk) => text[name] += chunk);
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (status, signal) => resolve({ status, signal, ...text, cwd }));
  });
  return { child, done, output: () => text.stdout + text.stderr };
}

/** Runs a command to its end, whatever its status. */
export function cli(command, args, options) {
  return startCli(command, args, options).done;
}

/** Runs a command that must succeed. */
export async function cliOk(command, args, options) {
  const result = await cli(command, args, options);
  if (result.status !== 0) {
    throw new Error(`${command} ended with ${result.status ?? result.signal}:\n${result.stdout}${result.stderr}`);
  }
  return result;
}

/** The lines of a run's `metrics.jsonl`. */
export function metricsOf(run) {
  return readFileSync(join(run, "metrics.jsonl"), "utf8").split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

/** The overrides under which any config does `updates` updates and logs the loss of each. */
export function briefly(updates) {
  return ["trainer.max_epochs=null", `trainer.max_updates=${updates}`, "trainer.log_every_n_updates=1"];
}
