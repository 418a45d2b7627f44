// What the full and long suites need beyond the checkout. A missing piece fails and names itself.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import process from "node:process";

/** A file or folder of the real data. */
export function realData(name) {
  const path = resolve(process.env.EDDY_DATA ?? "", name);
  if (!process.env.EDDY_DATA || !existsSync(path)) throw new Error(`Set EDDY_DATA to a folder that holds ${name}.`);
  return path;
}

/** Runs Python source with the peers installed and returns what it printed. */
export function python(source, ...args) {
  const command = process.env.EDDY_PYTHON ?? "python3";
  const { status, stdout, stderr, error } = spawnSync(command, ["-c", source, ...args], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`${command} failed (EDDY_PYTHON names the Python to use): ${error ?? stderr}`);
  return stdout;
}
