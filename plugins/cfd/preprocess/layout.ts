// What preprocessing needs to know about a raw download.
import { join } from "node:path";
import { type Log, Random } from "../../../core/mod.ts";
import { readMesh, writeTorchTensor } from "../../formats/mod.ts";
import type { MeshFile } from "../meshes/arrays.ts";
import { checkFinite, type Rows } from "../rows.ts";

/** One solver result. It crosses threads. */
export interface Case {
  /** The sample's folder, relative to the output. */
  readonly name: string;
  readonly files: readonly string[];
}

/** Where a layout finds its cases. */
export interface Places {
  readonly raw: string;
  readonly out: string;
  /** A folder that is removed afterwards. */
  readonly scratch: string;
  readonly log: Log;
}

/** The work on one case. */
export interface Job extends Case {
  /** The empty folder to fill. */
  readonly draft: string;
  readonly subsampleFactor: number;
}

/** The raw form of one dataset. */
export interface Layout {
  /** What the raw folder should hold, for messages. */
  readonly expected: string;
  /** Whether it keeps only a part of each mesh. */
  readonly subsamples: boolean;
  cases(places: Places): Case[] | Promise<Case[]>;
  /** Returns the reason if the case is one that the dataset's authors leave out too. */
  convert(job: Job): Promise<string | void>;
  /** Runs last, with the names of the cases that were left out. */
  finish?(places: Places, leftOut: readonly string[]): Promise<void>;
}

/** Reads a mesh. */
export async function openMesh(path: string): Promise<MeshFile> {
  return { path, mesh: await readMesh(path) };
}

/** A random ⌊count / factor⌋ of the rows of one domain, ascending, that depends on the case's name alone. */
export function subsample(count: number, { name, subsampleFactor }: Job, domain: "surface" | "volume"): Int32Array {
  return Random.of("subsample", name, domain).permutation(count, Math.floor(count / subsampleFactor)).sort();
}

/** Writes a `.pt` file for each of the `fields`, a scalar one with the shape `[n]`. `source` is for errors. */
export async function writeFields({ draft }: Job, source: string, fields: Record<string, Rows>): Promise<void> {
  for (const [name, rows] of Object.entries(fields)) {
    const { data, shape } = checkFinite(rows, `${source}: ${name}`);
    // Some names come from the file.
    const file = `${name.replace(/[^\p{L}\p{N}_.()+-]/gu, "_")}.pt`;
    await writeTorchTensor(join(draft, file), { data, shape: shape[1] === 1 ? [shape[0]] : shape });
  }
}
