/**
 * Ranks on the system's Open MPI. It has no kinds, and is imported only under a launcher or for `devices`.
 * @module
 */
import type { Launcher } from "../../core/mod.ts";
import { join } from "./join.ts";
import { start } from "./start.ts";

/** Starts ranks with `mpirun` and connects them. */
export const launcher: Launcher = { join, start };
