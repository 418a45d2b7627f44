// A real SLURM of one node on the loopback interface, with all of its files in one folder.
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { execute, MPI_ENV } from "./support.ts";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Waits until `holds` gives something, and returns that. `explain` says what to show if it never does. */
export async function eventually(holds, explain, seconds = 300) {
  for (const deadline = Date.now() + 1000 * seconds; Date.now() < deadline; await sleep(500)) {
    const found = await holds();
    if (found) return found;
  }
  throw new Error(`Gave up after ${seconds} s:\n${await explain()}`);
}

async function settingsFor(folder) {
  const user = userInfo().username;
  return `ClusterName=eddy
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=${await freePort()}
SlurmdPort=${await freePort()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${user}
SlurmdUser=${user}
AuthInfo=socket=${folder}/munge.socket,cred_expire=10
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
TmpFS=${folder}
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=2,batch_sched_delay=0
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=all Nodes=node Default=YES State=UP
`;
}

/** Gives the `env` under which SLURM's commands reach it, and `stop`. */
export async function startSlurm() {
  const PATH = `${process.env.PATH}:/usr/sbin`;
  for (const program of ["munged", "slurmctld", "slurmd", "sbatch"]) {
    if (PATH.split(":").some((folder) => existsSync(join(folder, program)))) continue;
    throw new Error(`These tests need ${program}: apt-get install slurmctld slurmd slurm-client munge libpmix-dev`);
  }
  // Not a scratch folder: a socket's path must be short, and munge wants everyone to reach it.
  const folder = mkdtempSync(join(tmpdir(), "eddy-slurm-"));
  chmodSync(folder, 0o755);
  for (const name of ["state", "spool"]) mkdirSync(join(folder, name));
  writeFileSync(join(folder, "munge.key"), randomBytes(128), { mode: 0o600 });
  writeFileSync(join(folder, "slurm.conf"), await settingsFor(folder));
  const env = { ...MPI_ENV, PATH, SLURM_CONF: join(folder, "slurm.conf") };
  const daemons = [];
  let said = "";
  function startDaemon(program, ...args) {
    const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => said += chunk);
    daemons.unshift({ child, ended: once(child, "exit") });
  }
  async function stop() {
    await execute(["scancel", "--partition=all"], env);
    for (const { child, ended } of daemons) await (child.kill(), ended);
    rmSync(folder, { recursive: true, force: true });
  }
  try {
    const files = ["key-file=munge.key", "socket=munge.socket", "pid-file=munge.pid", "seed-file=munge.seed"];
    startDaemon("munged", "--foreground", ...files.map((file) => `--${file.replace("=", `=${folder}/`)}`));
    await eventually(() => existsSync(join(folder, "munge.socket")), () => said, 20);
    startDaemon("slurmctld", "-D");
    startDaemon("slurmd", "-D", "-N", "node");
    await eventually(async () => (await execute(["sinfo", "-ho", "%T"], env)).stdout === "idle\n", () => said, 60);
  } catch (error) {
    await stop();
    throw error;
  }
  return { env, stop, said: () => said };
}

/** The text of a file that may not be there yet. */
export const textOf = (file) => existsSync(file) ? readFileSync(file, "utf8") : "";
