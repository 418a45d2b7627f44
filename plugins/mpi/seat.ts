// How the ranks on one machine share its cores and GPUs.
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, hostname } from "node:os";
import type { Seat } from "../../core/mod.ts";

/** Where a rank runs. */
export interface Whereabouts {
  readonly host: string;
  /** The cores that a launcher has bound it to, as the system lists them. */
  readonly binding: string;
  readonly cores: number;
}

/** Those of this process. */
export function whereabouts(): Whereabouts {
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  const binding = /^Cpus_allowed_list:\s*(\S+)/m.exec(status)?.[1] ?? "";
  return { host: hostname(), binding, cores: availableParallelism() };
}

/** The seat of one of `all` ranks. `granted` lists the GPUs that a scheduler has given them on its machine: `2,3`. */
export function seatAmong(all: readonly Whereabouts[], rank: number, granted?: string): Seat {
  const own = all[rank];
  const neighbours = all.filter(({ host }) => host === own.host);
  const sharers = neighbours.filter(({ binding }) => binding === own.binding).length;
  const [cores, place] = [Math.max(1, Math.floor(own.cores / sharers)), neighbours.indexOf(own)];
  const gpus = granted?.match(/\d+/g)?.map(Number);
  if (gpus) return { cores, device: gpus[place % gpus.length] };
  return neighbours.length > 1 ? { cores, device: place } : { cores };
}
