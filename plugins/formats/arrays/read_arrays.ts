import { extname } from "node:path";
import { once } from "../io/once.ts";
import { fail, quote, type Source, withSource } from "../io/source.ts";
import type { StoredArray } from "../stored_array.ts";
import { parseNpy } from "./npy.ts";
import { parseSafetensors } from "./safetensors.ts";

/** An open file of named arrays. Reading one that holds text, or nothing, gives `undefined`. */
export interface ArrayFile {
  readonly arrays: ReadonlyMap<string, () => StoredArray | undefined | Promise<StoredArray | undefined>>;
  close?(): void;
}

type Opener = (source: Source) => ArrayFile | Promise<ArrayFile>;

const loadTorch = once(() => import("../torch/read_torch.ts"));
const torch: Opener = async (source) => (await loadTorch()).openArrays(source);
const hdf5: Opener = async (source) => (await import("./hdf5.ts")).openArrays(source);

const OPENERS: Readonly<Record<string, Opener>> = {
  ".npy": (source) => ({ arrays: new Map([["", () => parseNpy(source)]]) }),
  ".npz": async (source) => (await import("./npz.ts")).openArrays(source),
  ".safetensors": (source) => ({ arrays: parseSafetensors(source).tensors }),
  ".h5": hdf5,
  ".hdf5": hdf5,
  ".pt": torch,
  ".pth": torch,
  ".th": torch,
};

/** The extensions that `readArrays` knows, in lower case and with their dot. */
export const ARRAY_EXTENSIONS: readonly string[] = Object.keys(OPENERS);

/** Reads one array after the other, keeping only what `keep` makes of each. */
export async function mapArrays<T>(
  path: string,
  names: readonly string[] | undefined,
  keep: (array: StoredArray, name: string) => T,
): Promise<Map<string, T>> {
  const open = OPENERS[extname(path).toLowerCase()] ??
    fail({ name: path }, `not an array format that Eddy reads: expected one of ${ARRAY_EXTENSIONS.join(", ")}`);
  return await withSource(path, async (source) => {
    const { arrays, close } = await open(source);
    try {
      const kept = new Map<string, T>();
      for (const name of names ?? arrays.keys()) {
        const read = arrays.get(name) ?? fail(source, `no array is named ${quote(name)}. ${listNames(arrays.keys())}`);
        const array = await read();
        if (array) kept.set(name, keep(array, name));
        else if (names) fail(source, `expected numbers in ${quote(name)}, found text or nothing`);
      }
      return kept;
    } finally {
      close?.();
    }
  });
}

function listNames(present: Iterable<string>): string {
  const [names, most] = [[...present], 50];
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return `The file has ${names.slice(0, most).map(quote).join(", ") || "none"}${more}.`;
}

/**
 * Reads the arrays of an NPY, NPZ, safetensors, HDF5 or PyTorch file, chosen by the extension in any letter case: all
 * that hold numbers, or only those in `names`. A file's lone, unnamed array is called `""`.
 */
export async function readArrays(path: string, names?: readonly string[]): Promise<Record<string, StoredArray>> {
  return Object.fromEntries(await mapArrays(path, names, (array) => array));
}
