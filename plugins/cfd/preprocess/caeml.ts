// AhmedML and DrivAerML: cell data in `run_ID/boundary_ID.vtp` and `run_ID/volume_ID.vtu`.
import { createReadStream } from "node:fs";
import { appendFile, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { EddyError, fileError } from "../../../core/mod.ts";
import { findField, type MeshFile } from "../meshes/arrays.ts";
import { cellCentres } from "../meshes/geometry.ts";
import { CAEML_FILES as FILES, widthOf } from "../published/files.ts";
import { pickRows } from "../rows.ts";
import { filesBelow } from "../walk.ts";
import { curl } from "./curl.ts";
import { type Case, type Job, type Layout, openMesh, type Places, subsample, writeFields } from "./layout.ts";

/** For each property, its cell array. */
type Arrays = Readonly<Record<string, string>>;

/** A case's files are its boundary, and then its volume or the pieces of that. */
function cases({ raw }: Places): Case[] {
  const files = filesBelow(raw).map((file) => join(raw, file))
    .filter((file) => /^run_(\d+)\/(boundary|volume)_\1\.vt/.test(`${basename(dirname(file))}/${basename(file)}`));
  return [...Map.groupBy(files, (file) => dirname(file))].map(([folder, present]) => {
    const id = basename(folder).slice("run_".length);
    const [boundary, volume] = [join(folder, `boundary_${id}.vtp`), join(folder, `volume_${id}.vtu`)];
    const pieces = present.includes(volume) ? [] : present.filter((file) => /volume_.*\.part\w*$/.test(basename(file)));
    return { name: `run_${id}`, files: [boundary, ...pieces.length > 0 ? pieces : [volume]] };
  });
}

async function openVolume({ files: [, ...pieces], draft }: Job): Promise<MeshFile> {
  if (pieces[0].endsWith(".vtu")) return openMesh(pieces[0]);
  const [joined, path] = [join(draft, "joined.vtu"), `${pieces[0]} with its other pieces (${pieces.length} in all)`];
  for (const piece of pieces) {
    try {
      for await (const chunk of createReadStream(piece, { highWaterMark: 2 ** 24 })) await appendFile(joined, chunk);
    } catch (error) {
      throw fileError("join it with the other pieces", piece, error);
    }
  }
  const { mesh } = await openMesh(joined).catch((error) => {
    throw error instanceof EddyError ? new EddyError(error.message.replace(joined, () => path)) : error;
  });
  await rm(joined);
  return { path, mesh };
}

async function convertDomain(job: Job, file: MeshFile, domain: "surface" | "volume", arrays: Arrays): Promise<void> {
  const centres = cellCentres(file.mesh);
  const rows = subsample(centres.shape[0], job, domain);
  const fieldOf = (property: string) => findField(file, arrays[property], "cell", widthOf(property));
  const fields = { [FILES[`${domain}_position`]]: pickRows(centres, rows) };
  for (const property of Object.keys(arrays)) fields[FILES[property]] = pickRows(fieldOf(property), rows);
  if (domain === "volume") {
    fields[FILES.volume_vorticity] ??= curl(file.mesh, "cell", centres, fieldOf("volume_velocity"), rows);
  }
  await writeFields(job, file.path, fields);
}

function layout(surface: Arrays, volume: Arrays): Layout {
  return {
    expected: "run_ID/boundary_ID.vtp and run_ID/volume_ID.vtu",
    subsamples: true,
    cases,
    async convert(job) {
      await convertDomain(job, await openMesh(job.files[0]), "surface", surface);
      await convertDomain(job, await openVolume(job), "volume", volume);
    },
  };
}

/** The raw AhmedML. */
export const ahmedMl: Layout = layout(
  { surface_pressure: "pMean", surface_friction: "wallShearStressMean" },
  { volume_velocity: "UMean", volume_pressure: "total(p)_coeffMean", volume_vorticity: "vorticityMean" },
);

/** The raw DrivAerML. */
export const drivAerMl: Layout = layout(
  { surface_pressure: "pMeanTrim", surface_friction: "wallShearStressMeanTrim" },
  { volume_velocity: "UMeanTrim", volume_pressure: "CptMeanTrim" },
);
