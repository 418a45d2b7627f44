// Ranks on this machine, started through mpirun.
import { spawn, spawnSync } from "node:child_process";
import process from "node:process";
import { EddyError } from "../../core/mod.ts";

// Launchers such as npx pass on a Ctrl-C that the terminal has already sent, so one press can come twice.
const ECHO_MILLISECONDS = 100;

function checkMpirun(): void {
  const { stdout, error } = spawnSync("mpirun", ["--version"], { encoding: "utf8" });
  if (!error && /Open (MPI|RTE)|OpenRTE/.test(stdout)) return;
  const fault = error ? "there is no mpirun on the PATH" : "the mpirun on the PATH is that of another MPI";
  throw new EddyError(
    `several devices need Open MPI, but ${fault}. ` +
      "Install it (openmpi-bin on Debian and Ubuntu) or load its module, or name one device.",
  );
}

/** Inside a job, mpirun would otherwise spread the ranks over all of its nodes. */
function localEnvironment(): Record<string, string | undefined> {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(SLURM_|PMIX?_(?!MCA))/.test(name)));
}

/** Runs `command` as `size` ranks and waits for their end. */
export async function start(size: number, command: readonly string[]): Promise<void> {
  checkMpirun();
  // The ranks divide the cores among themselves, and with GPUs there may be more ranks than cores.
  const flags = ["-np", String(size), "--bind-to", "none", "--oversubscribe"];
  // Root is the usual user of a container.
  if (process.getuid?.() === 0) flags.push("--allow-run-as-root");
  // Its own process group keeps Ctrl-C from mpirun, which would kill the ranks before they have saved.
  const child = spawn("mpirun", [...flags, ...command], {
    env: localEnvironment(),
    stdio: ["ignore", "inherit", "inherit"],
    detached: true,
  });
  let [interrupted, signalled] = [Infinity, false];
  function passOn(signal: string): void {
    const insists = signal === "SIGINT" && performance.now() - interrupted > ECHO_MILLISECONDS;
    if (signal === "SIGINT") interrupted = Math.min(interrupted, performance.now());
    signalled = true;
    // mpirun hands SIGUSR2 to the ranks, which then save and stop.
    child.kill(insists ? "SIGTERM" : "SIGUSR2");
  }
  const listeners = ["SIGINT", "SIGTERM", "SIGUSR2"].map((signal) => [signal, () => passOn(signal)] as const);
  for (const [signal, listener] of listeners) process.on(signal, listener);
  try {
    const ending = await new Promise((resolve, reject) => {
      child.on("error", reject).on("exit", (status, signal) => resolve(signal ?? status));
    });
    if (ending === 0) return;
    const cause = signalled ? "a signal ended them before they could save" : `mpirun ended with ${ending}`;
    throw new EddyError(`the ranks did not finish: ${cause}`);
  } finally {
    for (const [signal, listener] of listeners) process.off(signal, listener);
  }
}
