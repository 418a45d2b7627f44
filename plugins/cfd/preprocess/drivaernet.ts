// DrivAerNet++: point data in three legacy VTK files for each design.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { EddyError, readText, replaceFile } from "../../../core/mod.ts";
import { asFloat32 } from "../../formats/mod.ts";
import { findArray, findField, type MeshFile } from "../meshes/arrays.ts";
import { DRIVAERNET_FILES as FILES } from "../published/files.ts";
import { pickRows, type Rows } from "../rows.ts";
import { BLACKLISTS, listName, readIds } from "../splits/design_lists.ts";
import { filesBelow } from "../walk.ts";
import { curl } from "./curl.ts";
import { type Case, type Job, type Layout, openMesh, type Places, subsample, writeFields } from "./layout.ts";

const TREES = ["PressureVTK", "WallShearStressVTK_Updated", "CFD"];

function cases({ raw }: Places): Case[] {
  const trees = TREES.map((tree) => {
    const files = existsSync(join(raw, tree)) ? filesBelow(join(raw, tree)) : [];
    const meshes = files.filter((file) => /\.vtk$/i.test(file));
    return new Map(meshes.map((file) => [basename(file).slice(0, -".vtk".length), join(raw, tree, file)]));
  });
  return [...trees[0].keys()].map((name) => ({ name, files: trees.flatMap((tree) => tree.get(name) ?? []) }));
}

/** Each point array X as `DOMAIN_X`, at these rows. */
function pointFields(file: MeshFile, domain: string, rows: Int32Array): Record<string, Rows> {
  const names = Object.keys(file.mesh.pointData);
  return Object.fromEntries(names.map((name) => [`${domain}_${name}`, pickRows(findArray(file, name, "point"), rows)]));
}

/** For each of the `wanted` positions, its row in `given`, or -1. Repeated positions pair up in their order. */
function matchRows(wanted: Rows, given: Rows): Int32Array {
  const keyOf = ({ data }: Rows, row: number) => `${data[3 * row]} ${data[3 * row + 1]} ${data[3 * row + 2]}`;
  const rowsAt = Map.groupBy(Array(given.shape[0]).keys(), (row) => keyOf(given, row));
  return new Int32Array(wanted.shape[0]).map((_, row) => {
    const rows = rowsAt.get(keyOf(wanted, row)) ?? [-1];
    return rows.length > 1 ? rows.shift()! : rows[0];
  });
}

async function convert(job: Job): Promise<string | void> {
  if (job.files.length < TREES.length) {
    throw new EddyError(`expected ${job.name}.vtk below each of ${TREES.join(", ")}; found ${job.files.join(", ")}`);
  }
  const [pressure, shear] = [await openMesh(job.files[0]), await openMesh(job.files[1])];
  findField(pressure, "p", "point", 1);
  findField(shear, "wallShearStress", "point", 3);
  const surface = asFloat32(pressure.mesh.points);
  const matches = matchRows(surface, asFloat32(shear.mesh.points));
  if (matches.includes(-1)) return `point ${matches.indexOf(-1)} of ${pressure.path} is not in ${shear.path}`;
  await writeFields(job, shear.path, pointFields(shear, "surface", matches));
  await writeFields(job, pressure.path, {
    ...pointFields(pressure, "surface", matches.map((_, row) => row)),
    [FILES.surface_position]: surface,
  });

  const volume = await openMesh(job.files[2]);
  findField(volume, "p", "point", 1);
  const positions = asFloat32(volume.mesh.points);
  const rows = subsample(positions.shape[0], job, "volume");
  await writeFields(job, volume.path, {
    ...pointFields(volume, "volume", rows),
    [FILES.volume_position]: pickRows(positions, rows),
    [FILES.volume_vorticity]: curl(volume.mesh, "point", positions, findField(volume, "U", "point", 3), rows),
  });
}

async function finish({ raw, out, log }: Places, leftOut: readonly string[]): Promise<void> {
  const lists = ["train", "val", "test"].map(listName);
  for (const name of [...lists, ...BLACKLISTS].filter((name) => !existsSync(join(out, name)))) {
    if (existsSync(join(raw, name))) await replaceFile(join(out, name), await readText(join(raw, name)));
    else if (BLACKLISTS.includes(name)) await replaceFile(join(out, name), "");
    else log.warn(`${join(out, name)} is missing. Get it from github.com/Mohamedelrefaie/DrivAerNet.`);
  }
  const blacklist = join(out, BLACKLISTS[0]);
  const known = await readIds(blacklist);
  const lines = [(await readText(blacklist)).trimEnd(), ...leftOut.filter((name) => !known.includes(name))];
  await replaceFile(blacklist, lines.filter(Boolean).map((line) => `${line}\n`).join(""));
}

/** The raw DrivAerNet++. */
export const drivAerNet: Layout = {
  expected: TREES.map((tree) => `${tree}/GROUP/ID.vtk`).join(", "),
  subsamples: true,
  cases,
  convert,
  finish,
};
