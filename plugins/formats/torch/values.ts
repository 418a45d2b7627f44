import { fail, quote } from "../io/source.ts";
import type { StoredArray } from "../stored_array.ts";
import { Call, Global } from "./pickle.ts";
import { bytesFrom, rebuildNumpy, rebuildTensor, type TorchFile } from "./tensors.ts";

/**
 * What a PyTorch file holds. Tensors and NumPy arrays are `StoredArray`s; lists, tuples and sets are arrays; dicts are
 * objects. Any other Python object is only named: `{ $python: "module.Class" }`.
 */
export type TorchValue =
  | null
  | boolean
  | number
  | bigint
  | string
  | StoredArray
  | TorchValue[]
  | { [key: string]: TorchValue };

const MAX_DEPTH = 100;
/** Roughly the memory that a value takes. */
const VALUE_BYTES = 256;
const DICTS = /^collections\.(OrderedDict|defaultdict)$/;
const SEQUENCES = /^(torch\.Size|(__builtin__|builtins)\.(set|frozenset))$/;
const NUMPY = /^numpy\._?core\.(multiarray\.(scalar|_reconstruct)|numeric\._frombuffer)$/;

/** Turns what `unpickle` gave into plain values. */
export async function toValue(file: TorchFile, pickled: unknown): Promise<TorchValue> {
  const tensors = new Map<Call, StoredArray>();

  // A value that is referred to twice is converted twice, and paid for twice; a cycle ends at the limit of depth.
  async function convert(value: unknown, depth: number): Promise<TorchValue> {
    if (depth > MAX_DEPTH) fail(file.source, `values hold themselves, or are nested more than ${MAX_DEPTH} deep`);
    file.spend(VALUE_BYTES + (typeof value === "string" ? value.length : 0));
    if (typeof value !== "object" || value === null) return value as TorchValue;
    if (value instanceof Global) return { $python: value.name };
    if (value instanceof Map) return await convertDict(value, depth);
    if (Array.isArray(value)) {
      const list = [];
      for (const item of value) list.push(await convert(item, depth + 1));
      return list;
    }
    const bytes = bytesFrom(value);
    if (!bytes) return await convertCall(value as Call, depth);
    file.spend(bytes.length);
    return { dtype: "uint8", shape: [bytes.length], data: new Uint8Array(bytes) };
  }

  async function convertDict(dict: ReadonlyMap<unknown, unknown>, depth: number): Promise<TorchValue> {
    const entries = [];
    for (const [key, item] of dict) {
      entries.push([keyText(await convert(key, depth + 1)), await convert(item, depth + 1)]);
    }
    return Object.fromEntries(entries);
  }

  function convertCall(call: Call, depth: number): TorchValue | Promise<TorchValue> {
    const { name, args } = call;
    if (DICTS.test(name)) return convertDict(call.items, depth);
    if (SEQUENCES.test(name)) return convert(args[0] ?? [], depth + 1);
    if (/^torch\._utils\._rebuild_parameter(_with_state)?$/.test(name)) return convert(args[0] ?? null, depth + 1);
    if (/^torch\._utils\._rebuild_tensor_v[23]$/.test(name)) return convertTensor(call);
    // A subclass of Tensor, or a tensor with attributes.
    if (name === "torch._tensor._rebuild_from_type_v2" && args[0] instanceof Global && Array.isArray(args[2])) {
      return convert(new Call(args[0].name, args[2]), depth + 1);
    }
    if (name.startsWith("torch._utils._rebuild_")) {
      fail(file.source, `the kind of tensor that ${quote(name)} makes is not supported. Save a dense tensor.`);
    }
    const array = NUMPY.test(name) ? rebuildNumpy(file, call) : undefined;
    if (!array || !name.endsWith(".scalar")) return array ?? { $python: name };
    const [scalar] = array.data;
    return array.dtype === "bool" ? scalar !== 0 : Number.isSafeInteger(Number(scalar)) ? Number(scalar) : scalar;
  }

  async function convertTensor(call: Call): Promise<StoredArray> {
    if (!tensors.has(call)) tensors.set(call, await rebuildTensor(file, call));
    return tensors.get(call)!;
  }

  return await convert(pickled, 0);
}

/** Tuples as keys have their items joined by commas. */
function keyText(key: TorchValue): string {
  if (Array.isArray(key)) return key.map(keyText).join(",");
  if (typeof key !== "object" || key === null) return String(key);
  return "$python" in key && typeof key.$python === "string" ? key.$python : "object";
}
