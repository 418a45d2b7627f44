import { createReadStream, existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { EddyError, messageOf } from "../../../core/mod.ts";
import { asFloat32, readNpy } from "../../formats/mod.ts";
import { wallDistances } from "../../geometry/mod.ts";
import { findArray, type MeshFile, missingArray } from "../meshes/arrays.ts";
import { evenNormals } from "../meshes/geometry.ts";
import { SHAPENET_CAR_FILES as FILES } from "../published/files.ts";
import { checkFinite, pickRows, type Rows } from "../rows.ts";
import { carsOf } from "../splits/cars.ts";
import { filesBelow } from "../walk.ts";
import { type Case, type Job, type Layout, openMesh, type Places, writeFields } from "./layout.ts";

const RAW_FILES = ["quadpress_smpl.vtk", "hexvelo_smpl.vtk", "press.npy"];
const QUAD = 9;

/** `paramK/ID` for a file of a car. */
const carOf = (file: string) => `${basename(dirname(dirname(file)))}/${basename(dirname(file))}`;

async function unpack(archive: string, wanted: readonly string[], { scratch, log }: Places): Promise<void> {
  const { unpackTar } = await import("modern-tar/fs");
  const targetOf = (name: string) => `${basename(archive).split(".")[0]}/${basename(dirname(name))}/${basename(name)}`;
  const targets = new Set(wanted.flatMap((car) => RAW_FILES.map((file) => `${car}/${file}`)));
  log.info(`Unpacking ${archive}`);
  const unpacker = unpackTar(scratch, {
    strict: true,
    filter: ({ name, type }) => type === "file" && targets.has(targetOf(name)),
    map: (header) => ({ ...header, name: targetOf(header.name) }),
  });
  await pipeline(createReadStream(archive), createGunzip(), unpacker).catch((error) => {
    throw new EddyError(`${archive}: cannot unpack it: ${messageOf(error)}`);
  });
}

async function cases(places: Places): Promise<Case[]> {
  const { raw, out, scratch, log } = places;
  const [cars, files] = [await carsOf(), filesBelow(raw).map((file) => join(raw, file))];
  const loose = files.filter((file) => RAW_FILES.includes(basename(file)));
  const folders = new Map(loose.map((file) => [carOf(file), dirname(file)]));
  const strangers = [...folders.keys()].filter((car) => !cars.includes(car));
  if (strangers.length > 0) log.info(`Passing over ${strangers.length} cars of no split, such as ${strangers[0]}`);
  const isDone = (car: string) => existsSync(join(out, car));
  for (const archive of files.filter((file) => /^param\d\.tar\.gz$/.test(basename(file)))) {
    const group = `${basename(archive, ".tar.gz")}/`;
    const wanted = cars.filter((car) => car.startsWith(group) && !folders.has(car) && !isDone(car));
    if (wanted.length > 0) await unpack(archive, wanted, places);
  }
  return cars.flatMap((name) => {
    const folder = folders.get(name) ?? join(scratch, name);
    return existsSync(folder) || isDone(name) ? [{ name, files: RAW_FILES.map((file) => join(folder, file)) }] : [];
  });
}

/** The first point array with this many channels: the dataset's authors promise no names. */
function pointField(file: MeshFile, width: number): Rows {
  const [name] = Object.entries(file.mesh.pointData).find(([, { shape }]) => (shape[1] ?? 1) === width) ?? [];
  if (name === undefined) throw missingArray(file, width === 1 ? "point scalars" : "point vectors");
  return checkFinite(findArray(file, name, "point"), `${file.path}: the array "${name}"`);
}

async function checkPressure({ data }: Rows, source: string, copy: string): Promise<void> {
  const other = asFloat32(await readNpy(copy)).data;
  if (other.length !== data.length) {
    throw new EddyError(`${copy}: expected the ${data.length} pressures of ${source}, found ${other.length}`);
  }
  // A text file keeps about six digits.
  const at = data.findIndex((value, i) => !(Math.abs(value - other[i]) <= 1e-4 * (1 + Math.abs(value))));
  if (at >= 0) throw new EddyError(`${copy}: expected ${data[at]} at point ${at} as in ${source}, found ${other[at]}`);
}

async function convert(job: Job): Promise<void> {
  const [surface, volume] = [await openMesh(job.files[0]), await openMesh(job.files[1])];
  const { types, connectivity } = surface.mesh.cells;
  if (types.length === 0 || types.some((type) => type !== QUAD)) {
    throw new EddyError(`${surface.path}: expected a surface of quads alone`);
  }
  const [wall, pressure] = [asFloat32(surface.mesh.points), pointField(surface, 1)];
  await checkPressure(pressure, surface.path, job.files[2]);
  const used = Int32Array.from(new Set(connectivity)).sort();
  await writeFields(job, surface.path, {
    [FILES.surface_position]: pickRows(wall, used),
    [FILES.surface_pressure]: pickRows(pressure, used),
    [FILES.surface_normals]: pickRows(evenNormals(surface.mesh), used),
  });

  const grid = asFloat32(volume.mesh.points);
  const [distances, directions] = wallDistances(grid, wall);
  const free = Int32Array.from(distances.data.keys()).filter((point) => distances.data[point] !== 0);
  await writeFields(job, volume.path, {
    [FILES.volume_position]: pickRows(grid, free),
    [FILES.volume_velocity]: pickRows(pointField(volume, 3), free),
    [FILES.volume_sdf]: pickRows(distances, free),
    [FILES.volume_normals]: pickRows(directions, free),
  });
}

/** Umetani and Bickel's `mlcfd_data.zip`, unzipped. */
export const shapeNetCar: Layout = {
  expected: "param0.tar.gz to param8.tar.gz, or paramK/ID/quadpress_smpl.vtk",
  subsamples: false,
  cases,
  convert,
};
