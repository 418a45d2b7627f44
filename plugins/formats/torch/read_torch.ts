// What `torch.save` writes: a zip archive of one pickle and a file for each storage.
import type { ArrayFile } from "../arrays/read_arrays.ts";
import { Cursor } from "../io/cursor.ts";
import { decode, widthOf } from "../io/elements.ts";
import { fail, memorySource, quote, type Source } from "../io/source.ts";
import { isStoredArray, type StoredArray, type StoredData } from "../stored_array.ts";
import { readMemberBytes } from "../zip/contents.ts";
import { readDirectory } from "../zip/directory.ts";
import { unpickle } from "./pickle.ts";
import type { TorchFile } from "./tensors.ts";
import { type TorchValue, toValue } from "./values.ts";

/** Strides of 0 and repeated references let a small file ask for any amount of memory. It gets this much… */
const BASE_BUDGET = 2 ** 26;
/** …and this much more for each byte that it has. */
const BUDGET_PER_BYTE = 256;

/** The value in a PyTorch file. */
export async function parseTorch(source: Source): Promise<TorchValue> {
  const members = new Map(readArchive(source).map((member) => [member.name.replace(/^[^/]*\//, ""), member]));
  const read = (name: string) => {
    const member = members.get(name) ?? fail(source, `expected ${quote(name)} in the archive, as torch.save writes it`);
    return readMemberBytes(source, member, true);
  };
  if (members.has("constants.pkl")) fail(source, "TorchScript is not supported. Save model.state_dict() instead.");
  const littleEndian = !members.has("byteorder") || new TextDecoder().decode(await read("byteorder")) !== "big";
  const storages = new Map<string, StoredData>();
  let budget = BASE_BUDGET + BUDGET_PER_BYTE * source.size;
  const file: TorchFile = {
    source,
    async storage(key, dtype) {
      const id = `${dtype} ${key}`;
      if (!storages.has(id)) {
        const bytes = await read(`data/${key}`);
        storages.set(id, decode(bytes.subarray(0, bytes.length - bytes.length % widthOf(dtype)), dtype, littleEndian));
      }
      return storages.get(id)!;
    },
    spend(bytes) {
      if ((budget -= bytes) < 0) fail(source, "it expands to far more than its size. Save tensor.contiguous().");
    },
  };
  const value = await toValue(file, unpickle(memorySource(source.name, await read("data.pkl"))));
  refuseObject(source, value);
  return value;
}

function readArchive(source: Source): ReturnType<typeof readDirectory> {
  if (new Cursor(source).peek() !== 0x80) return readDirectory(source);
  fail(source, "a bare pickle, as PyTorch wrote before 1.6, is not supported. Load it and torch.save it again.");
}

function refuseObject(source: Source, value: TorchValue): void {
  const name = (value as { $python?: unknown } | null)?.$python;
  if (typeof name !== "string") return;
  fail(source, `it holds ${quote(name)}, and Python code is never run. Save tensors, or a model's state_dict().`);
}

/** The tensors of a PyTorch file, named by the keys and positions that lead to them, joined by `/`. */
export async function openArrays(source: Source): Promise<ArrayFile> {
  const arrays = new Map<string, () => StoredArray>();
  const objects: TorchValue[] = [];
  const visit = (value: TorchValue, path: readonly string[]) => {
    if (isStoredArray(value)) {
      const name = path.join("/");
      if (arrays.has(name)) fail(source, `two tensors are both named ${quote(name)}`);
      arrays.set(name, () => value);
    } else if (typeof value === "object" && value !== null) {
      if ("$python" in value) objects.push(value);
      for (const [key, item] of Object.entries(value)) visit(item, [...path, key]);
    }
  };
  visit(await parseTorch(source), []);
  if (arrays.size === 0 && objects.length > 0) refuseObject(source, objects[0]);
  return { arrays };
}
