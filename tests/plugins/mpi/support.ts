import { spawn } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { ROOT, RUNTIMES } from "../../support/cli.ts";
import { fileOf, merged } from "../trainers/support.ts";

/** Keeps Open MPI on this machine, spares it the search for networks, and lets it run in a container. */
export const MPI_ENV = {
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  OMPI_MCA_btl: "self,vader",
  OMPI_MCA_pml: "ob1",
  OMPI_MCA_oob_tcp_if_include: "lo",
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  OMPI_MCA_hwloc_base_binding_policy: "none",
};

/** Runs a program to its end. */
export function execute([program, ...args], env = {}) {
  const child = spawn(program, args, {
    env: { ...process.env, NO_COLOR: "1", ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const text = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].setEncoding("utf8").on("data", (chunk) => text[name] += chunk);
  return new Promise((resolve, reject) => {
    child.on("error", (error) => reject(new Error(`These tests need ${program}: ${error.message}`)));
    child.on("close", (status) => resolve({ status, ...text }));
  });
}

/** The words that run `cli/COMMAND.ts`. */
export const eddy = (
  command,
  args,
  runtime = "bun",
) => [...RUNTIMES[runtime], join(ROOT, "cli", `${command}.ts`), ...args];

/** Runs a command on so many ranks. */
export const mpirun = (size, words, env) => execute(["mpirun", "-np", String(size), ...words], { ...MPI_ENV, ...env });

/** A config in a file, with the plugin `ranked` added. */
export function rankedFile(config, ...patches) {
  const plugins = [...config.plugins, fileURLToPath(new URL("ranked_plugin.ts", import.meta.url))];
  return fileOf(merged(config, { plugins }, ...patches));
}

/** The result of a command that must succeed. */
export async function ok(running) {
  const result = await running;
  if (result.status !== 0) throw new Error(`It ended with ${result.status}:\n${result.stdout}${result.stderr}`);
  return result;
}

/** How often `part` occurs in what a command has printed. */
export const timesShown = ({ stdout, stderr }, part) => (stdout + stderr).split(part).length - 1;
