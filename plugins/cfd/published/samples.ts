// Finding and reading the sample folders of a published dataset.
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ConfigError, type Context, type Dataset, EddyError, formatShape, suggest } from "../../../core/mod.ts";
import { asFloat32, isStoredArray, readTorch, type TorchValue } from "../../formats/mod.ts";
import { checkFinite, type Rows } from "../rows.ts";
import { type FileNames, widthOf } from "./files.ts";

/** One split of a dataset below its root. */
export interface Split {
  readonly root: string;
  readonly name: string;
  /** The folders that a whole download has, relative to the root. */
  folders(): Promise<readonly string[]>;
}

/** The folders of a split that exist, so that a partial download works. */
export function presentFolders({ root, name, folders }: Split, { path, log, once }: Context): Promise<string[]> {
  async function list(): Promise<string[]> {
    if (!existsSync(root)) throw new ConfigError(`${root}: no such folder`, ["root"]);
    const listed = await folders();
    if (listed.length === 0) throw new ConfigError(`the split "${name}" of ${root} lists no sample`, ["split"]);
    const present = listed.map((folder) => join(root, folder)).filter((folder) => existsSync(folder));
    if (present.length === 0) {
      throw new ConfigError(
        `${root} has none of the ${listed.length} samples of the split "${name}", such as ${listed[0]}. ` +
          "Raw downloads need `data preprocess` first: see docs/cfd.md.",
        ["root"],
      );
    }
    if (present.length < listed.length) {
      const missing = `${listed.length - present.length} of the ${listed.length} samples of the split "${name}"`;
      log.warn(`${root}: ${missing} have no folder and are left out.`);
    }
    return present;
  }
  return path.length === 0 ? list() : once(`folders of ${JSON.stringify(path)}`, list);
}

/** The value in one of a sample's files. If that is missing, the error lists those that are there. */
export function readSampleFile(path: string): Promise<TorchValue> {
  if (existsSync(path) || !existsSync(dirname(path))) return readTorch(path);
  const present = readdirSync(dirname(path)).sort().join(", ") || "nothing";
  throw new EddyError(`${path} is missing. The folder has ${present}.`);
}

async function readField(path: string, width: number): Promise<Rows> {
  const stored = await readSampleFile(path);
  if (!isStoredArray(stored)) throw new EddyError(`${path}: expected one tensor`);
  const [count, found = 1, ...more] = stored.shape;
  if (count === undefined || found !== width || more.length > 0) {
    const expected = width === 1 ? "[n]" : `[n, ${width}]`;
    throw new EddyError(`${path}: expected a tensor of the shape ${expected}, found ${formatShape(stored.shape)}`);
  }
  return checkFinite({ data: asFloat32(stored).data, shape: [count, width] }, path);
}

/** The dataset of these folders. */
export function samplesIn(folders: readonly string[], files: FileNames): Dataset {
  const getterOf = (property: string) => (index: number) =>
    readField(join(folders[index], `${files[property]}.pt`), widthOf(property));
  return {
    length: folders.length,
    describe: (index) => folders[index],
    getters: Object.fromEntries(Object.keys(files).map((property) => [property, getterOf(property)])),
  };
}

/** `[1, keys]`: numbers from a file that holds a dictionary. */
export async function readNumbers(path: string, keys: readonly string[]): Promise<Rows> {
  const numbers: Record<string, TorchValue> = Object(await readSampleFile(path));
  const data = Float32Array.from(keys, (key) => {
    const value = numbers[key];
    if (value === undefined) throw new EddyError(`${path} has no "${key}". ${suggest("", Object.keys(numbers))}`);
    const number = isStoredArray(value) && value.data.length === 1 ? Number(value.data[0]) : value;
    if (typeof number === "number" && Number.isFinite(number)) return number;
    throw new EddyError(`${path}: expected one finite number for "${key}"`);
  });
  return { data, shape: [1, keys.length] };
}
