// Predictions as files, which never take the place of an input, of each other, or of anything else that a user made.
import { Buffer } from "node:buffer";
import { closeSync, existsSync, openSync, readSync, statSync } from "node:fs";
import { dirname, extname, join, parse, relative, resolve, sep } from "node:path";
import { ConfigError, fileError, ndarray } from "../../core/mod.ts";
import { writeNpz, writeVtp } from "../formats/mod.ts";
import type { MeshFields, Prediction } from "./prediction.ts";

/** `vtp` for ParaView, `npz` for NumPy. */
export type PredictionFormat = "vtp" | "npz";

/** The first array of each file. It holds the version of the format, and tells that the file may be replaced. */
const MARK = "eddy_prediction";
const VERSIONED = { [MARK]: ndarray(Int32Array.of(1)) };
/** VTK's numbers for the cells that a `.vtp` file can hold. */
const POLY_TYPES = new Set([1, 2, 3, 4, 5, 6, 7, 9]);

function isPrediction(path: string): boolean {
  const head = Buffer.alloc(512);
  try {
    if (!statSync(path).isFile()) return false;
    const file = openSync(path, "r");
    readSync(file, head);
    closeSync(file);
  } catch (error) {
    throw fileError("read", path, error);
  }
  return head.includes(MARK);
}

function checkReplaceable(path: string): void {
  if (!existsSync(path) || isPrediction(path)) return;
  throw new ConfigError(`${path} exists and is no earlier prediction. Move it, or choose another folder.`);
}

/** What two paths share if they lead to one file. */
function identityOf(path: string): string {
  if (!existsSync(path)) return resolve(path);
  const { dev, ino } = statSync(path, { bigint: true });
  return ino ? `${dev}:${ino}` : resolve(path);
}

const volumePath = (path: string) => path.replace(/\.vtp$/i, ".volume.vtp");
// Some file systems tell neither letter case nor the forms of an accent apart.
const folded = (name: string) => name.normalize().toLowerCase();

function commonFolder(paths: readonly string[]): string {
  let folder = dirname(paths[0]);
  while (dirname(folder) !== folder && !paths.every((path) => path.startsWith(folder + sep))) folder = dirname(folder);
  return folder;
}

/**
 * The file in `folder` for each input, named after its stem. If stems repeat, as in `run_1/wall.vtp` and
 * `run_2/wall.vtp`, the inputs' folders are kept. `volume` is one more file that is read.
 */
export function outputPaths(
  inputs: readonly string[],
  folder: string,
  format: PredictionFormat,
  volume?: string,
): string[] {
  const whole = inputs.map((path) => resolve(path));
  const repeats = new Set(whole.map((path) => folded(parse(path).name))).size < whole.length;
  const common = commonFolder(whole);
  const paths = whole.map((path) =>
    join(folder, repeats ? relative(common, dirname(path)).replace(":", "") : "", `${parse(path).name}.${format}`)
  );
  const read = new Map([...inputs, ...volume === undefined ? [] : [volume]].map((path) => [identityOf(path), path]));
  const written = new Map<string, string>();
  for (const [at, main] of paths.entries()) {
    for (const path of new Set([main, volume === undefined ? main : volumePath(main)])) {
      const [input, other] = [read.get(identityOf(path)), written.get(folded(path))];
      if (input) throw new ConfigError(`${path} would overwrite the input ${input}. Choose another folder.`);
      if (other) throw new ConfigError(`${other} and ${inputs[at]} would both be written to ${path}. Rename one.`);
      checkReplaceable(path);
      written.set(folded(path), inputs[at]);
    }
  }
  return paths;
}

/** The mesh with its own arrays and the fields. Of one with solid cells, only the points or the centres are kept. */
function writeFields(path: string, { mesh, association, positions, fields }: MeshFields): Promise<void> {
  const key = `${association}Data` as const;
  const [fieldData, arrays] = [{ ...VERSIONED, ...mesh.fieldData }, { ...mesh[key], ...fields }];
  const { types } = mesh.cells;
  return types.length > 0 && types.every((type) => POLY_TYPES.has(type))
    ? writeVtp(path, { ...mesh, fieldData, [key]: arrays })
    : writeVtp(path, { points: positions, pointData: arrays, fieldData });
}

/**
 * Writes a prediction as `.vtp` or `.npz`, and returns the files. Beside a surface's `.vtp`, the volume goes into
 * `STEM.volume.vtp`. It replaces earlier predictions, but no other file.
 */
export async function writePrediction(path: string, { surface, volume }: Prediction): Promise<string[]> {
  const extension = extname(path).toLowerCase();
  if (extension === ".npz") {
    checkReplaceable(path);
    const arrays = Object.entries({ surface, volume })
      .map(([domain, part]) => part && { [`${domain}_position`]: part.positions, ...part.fields });
    await writeNpz(path, Object.assign({ ...VERSIONED }, ...arrays));
    return [path];
  }
  if (extension !== ".vtp") throw new ConfigError(`${path}: a prediction is written as .vtp or .npz`);
  const parts = [surface, volume].filter((part) => part !== undefined);
  const paths = [path, volumePath(path)].slice(0, parts.length);
  paths.forEach(checkReplaceable);
  for (const [at, part] of parts.entries()) await writeFields(paths[at], part);
  return paths;
}
