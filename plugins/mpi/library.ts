// All that touches koffi: finding Open MPI, and the few of its functions that Eddy calls.
import { realpathSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { EddyError, messageOf } from "../../core/mod.ts";

/** Open MPI's communicators, types, operations and requests are pointers. */
export type Handle = bigint;

const FUNCTIONS = {
  Init_thread: ["void *", "void *", "int", "void *"],
  Finalize: [],
  Abort: ["void *", "int"],
  Comm_rank: ["void *", "void *"],
  Comm_size: ["void *", "void *"],
  Comm_dup: ["void *", "void *"],
  Comm_free: ["void *"],
  Ibarrier: ["void *", "void *"],
  Test: ["void *", "void *", "void *"],
  Allreduce: ["void *", "void *", "int", "void *", "void *", "void *"],
  Allgather: ["void *", "int", "void *", "void *", "int", "void *", "void *"],
  Allgatherv: ["void *", "int", "void *", "void *", "void *", "void *", "void *", "void *"],
  Isend: ["void *", "int", "void *", "int", "int", "void *", "void *"],
  Iprobe: ["int", "int", "void *", "void *", "void *"],
  Recv: ["void *", "int", "void *", "int", "int", "void *", "void *"],
};

// In mpi.h, the predefined handles are the addresses of these.
const HANDLES = {
  WORLD: "ompi_mpi_comm_world",
  BYTE: "ompi_mpi_byte",
  INT: "ompi_mpi_int",
  FLOAT: "ompi_mpi_float",
  SUM: "ompi_mpi_op_sum",
};

type Argument = number | Handle | ArrayBufferView | null;

/** `MPI_Allreduce` as `Allreduce`, `MPI_FLOAT` as `FLOAT`, and so on. MPI itself ends the job when a call fails. */
export type Mpi =
  & Readonly<Record<keyof typeof FUNCTIONS, (...args: Argument[]) => number>>
  & Readonly<Record<keyof typeof HANDLES, Handle>>;

const INSTALL = "Install Open MPI 3 or later (openmpi-bin on Debian and Ubuntu) or load its module, " +
  "or set EDDY_MPI_LIBRARY to the path of its libmpi.";

/** The library beside the `mpirun` in use comes first: a system often has another one in a standard place. */
function candidates(): string[] {
  if (process.env.EDDY_MPI_LIBRARY) return [process.env.EDDY_MPI_LIBRARY];
  const name = process.platform === "darwin" ? "libmpi.40.dylib" : "libmpi.so.40";
  const [prefix] = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => {
    try {
      return [dirname(dirname(realpathSync(join(folder, "mpirun"))))];
    } catch {
      return [];
    }
  });
  const beside = prefix ? ["lib", "lib64"].map((folder) => join(prefix, folder, name)) : [];
  // The last may be another MPI, which then gets named as such.
  return [...beside, name, name.replace(".40", "")];
}

/** Loads Open MPI. It is not initialized yet. */
export async function loadMpi(): Promise<Mpi> {
  const { default: koffi } = await import("koffi").catch((cause) => {
    const fault = `several ranks need the npm package koffi, which did not load: ${messageOf(cause).split("\n")[0]}`;
    throw new EddyError(`${fault}\nInstall it with \`deno install\` or \`bun install\`.`, { cause });
  });
  const faults = [];
  for (const path of candidates()) {
    let library: ReturnType<typeof koffi.load>;
    try {
      // Its components find each other's symbols only if those are global.
      library = koffi.load(path, { global: true });
    } catch (error) {
      faults.push(`${path}: ${messageOf(error).replace(/^Failed to load shared library: /, "")}`);
      continue;
    }
    try {
      return Object.fromEntries([
        ...Object.entries(HANDLES).map(([name, symbol]) => [name, library.symbol(symbol)]),
        ...Object.entries(FUNCTIONS).map(([name, takes]) => [name, library.func(`MPI_${name}`, "int", takes)]),
      ]);
    } catch (cause) {
      throw new EddyError(`${path} is not Open MPI, the only MPI that Eddy supports. ${INSTALL}`, { cause });
    }
  }
  throw new EddyError(`cannot load Open MPI (${faults.at(-2) ?? faults[0]}). ${INSTALL}`);
}
