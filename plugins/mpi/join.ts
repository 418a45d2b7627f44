// From a process that a launcher has started to a rank.
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { ConfigError, ReportedElsewhere, type Team } from "../../core/mod.ts";
import { loadMpi, type Mpi } from "./library.ts";
import { seatAmong, whereabouts } from "./seat.ts";
import { MpiTeam } from "./team.ts";

const THREAD_FUNNELED = 1;
const PATIENCE_MILLISECONDS = 5000;

// MPI starts only once in a process, which may do several runs.
let starting: Promise<Mpi> | undefined;
let latest: MpiTeam | undefined;

const isSet = (...names: string[]) => names.some((name) => process.env[name]);

/** Without MPI the processes cannot confer on who reports an error, so they go by what the launcher calls them. */
function isFirst(): boolean {
  const { OMPI_COMM_WORLD_RANK, PMIX_RANK, PMI_RANK, SLURM_PROCID } = process.env;
  return !Number(OMPI_COMM_WORLD_RANK ?? PMIX_RANK ?? PMI_RANK ?? SLURM_PROCID);
}

function unconnected(counter: string): Error {
  const mend = isSet("SLURM_STEP_ID") && !isSet("HYDI_CONTROL_FD")
    ? "Start them with srun --mpi=pmix (srun --mpi=list shows the choices), or with Open MPI's mpirun"
    : "Start them with the mpirun of Open MPI, the only MPI that Eddy supports";
  const message = `${counter} says that this is one of ${process.env[counter]} tasks, but Open MPI does not connect ` +
    `them, and each would train a copy of its own. ${mend}. If this is the only one, unset ${counter}.`;
  return isFirst() ? new ConfigError(message) : new ReportedElsewhere(message, 2);
}

async function startMpi(counter: string): Promise<Mpi> {
  // Open MPI would end the process with a page of advice for its administrators, or take it for the only one.
  const hasServer = isSet("PMIX_RANK", "OMPI_COMM_WORLD_RANK") || (isSet("PMI_FD") && isSet("SLURM_STEP_ID"));
  if (!hasServer) throw unconnected(counter);
  const mpi = await loadMpi().catch(async (error) => {
    // Most likely the first lacks it too, and then the launcher ends this one before it repeats the error.
    if (!isFirst()) await sleep(PATIENCE_MILLISECONDS);
    throw error;
  });
  mpi.Init_thread(null, null, THREAD_FUNNELED, new Int32Array(1));
  // `Finalize` waits for all ranks. So none exits, and has the launcher kill the rest, before an error is shown.
  process.on("exit", (code) => latest?.hasEnded ? mpi.Finalize() : mpi.Abort(mpi.WORLD, code || 1));
  return mpi;
}

/** Meets the other ranks, of which the environment variable `counter` says how many there are. */
export async function join(counter: string): Promise<Team> {
  const team = latest = new MpiTeam(await (starting ??= startMpi(counter)));
  if (team.size !== Number(process.env[counter])) {
    await team.leave();
    throw unconnected(counter);
  }
  team.seat = seatAmong(await team.gather(whereabouts()), team.rank, process.env.SLURM_STEP_GPUS);
  return team;
}
