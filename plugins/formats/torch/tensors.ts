// The pickled calls that stand for a PyTorch tensor or a NumPy array.
import { Buffer } from "node:buffer";
import { formatShape, type Shape, sizeOf, stridesOf } from "../../../core/mod.ts";
import { fromFortranOrder, NPY_TYPES } from "../arrays/npy.ts";
import { decode, gatherStrided, isCount, isShape, widthOf } from "../io/elements.ts";
import { fail, quote, type Source } from "../io/source.ts";
import type { DType, StoredArray, StoredData } from "../stored_array.ts";
import { Call, Global, PERSISTENT_ID } from "./pickle.ts";

/** The open archive that a pickle's tensors point into. */
export interface TorchFile {
  readonly source: Source;
  /** The elements of a storage. Tensors that share one share its memory. */
  storage(key: string, dtype: DType): Promise<StoredData>;
  /** Throws once the copies that the pickle asks for outgrow what the file could hold. */
  spend(bytes: number): void;
}

/** Storage classes name the type of most tensors, and an extra argument that of the newer ones. */
const TYPES = new Map<string, DType>([
  ["torch.BoolStorage", "bool"],
  ["torch.ByteStorage", "uint8"],
  ["torch.CharStorage", "int8"],
  ["torch.ShortStorage", "int16"],
  ["torch.IntStorage", "int32"],
  ["torch.LongStorage", "int64"],
  ["torch.HalfStorage", "float16"],
  ["torch.BFloat16Storage", "bfloat16"],
  ["torch.FloatStorage", "float32"],
  ["torch.DoubleStorage", "float64"],
  ["torch.uint16", "uint16"],
  ["torch.uint32", "uint32"],
  ["torch.uint64", "uint64"],
]);

/** The tensor of a call of `_rebuild_tensor_v2` or `_rebuild_tensor_v3`. */
export async function rebuildTensor(file: TorchFile, { name, args }: Call): Promise<StoredArray> {
  const { source } = file;
  const [reference, offset, shape, strides] = args;
  const id = reference instanceof Call && reference.name === PERSISTENT_ID ? reference.args[0] : undefined;
  const [, storageType, key] = Array.isArray(id) ? id : [];
  const [type, flags] = name.endsWith("v3") ? args.slice(6) : [storageType, args[6]];
  const hasStrides = (shape: Shape) =>
    Array.isArray(strides) && strides.length === shape.length && strides.every(isCount);
  if (
    !(type instanceof Global) || typeof key !== "string" || !isCount(offset) || !isShape(shape) || !hasStrides(shape)
  ) {
    fail(source, "damaged: expected a storage, an offset, a shape and strides for a tensor");
  }
  const dtype = TYPES.get(type.name) ?? fail(source, `tensors of the type ${quote(type.name)} are not supported`);
  if (flags instanceof Map && flags.get("neg")) {
    fail(source, "a negated view is not supported. Save tensor.resolve_neg().");
  }
  const storage = await file.storage(key, dtype);
  const [size, steps] = [sizeOf(shape), strides as number[]];
  const end = shape.reduce((last, length, axis) => last + (length - 1) * steps[axis], offset) + 1;
  if (size > 0 && end > storage.length) {
    fail(source, `expected ${end} values in the storage of a tensor ${formatShape(shape)}, found ${storage.length}`);
  }
  const isDense = stridesOf(shape).every((stride, axis) => shape[axis] === 1 || steps[axis] === stride);
  if (isDense || size === 0) return { dtype, shape, data: storage.subarray(offset, offset + size) };
  file.spend(size * widthOf(dtype));
  return { dtype, shape, data: gatherStrided(storage.subarray(offset), shape, steps) };
}

/** Protocol 2 has no bytes, so Python spells them as a call. */
export function bytesFrom(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (!(value instanceof Call)) return undefined;
  if (value.name === "__builtin__.bytes" && value.args.length === 0) return new Uint8Array(0);
  const [text] = value.args;
  return value.name === "_codecs.encode" && typeof text === "string" ? Buffer.from(text, "latin1") : undefined;
}

/** The array of one of NumPy's calls, unless it holds something other than real numbers. */
export function rebuildNumpy(file: TorchFile, { name, args, state }: Call): StoredArray | undefined {
  let shape, type, fortranOrder, contents;
  if (name.endsWith(".scalar")) [shape, type, contents] = [[], ...args];
  else if (name.endsWith("._frombuffer")) {
    [contents, type, shape, fortranOrder] = [...args.slice(0, 3), args[3] === "F"];
  } else if (Array.isArray(state)) [, shape, type, fortranOrder, contents] = state;
  if (!(type instanceof Call) || !Array.isArray(type.state) || !isShape(shape)) return undefined;
  const [dtype, bytes] = [NPY_TYPES.get(type.args[0] as string), bytesFrom(contents)];
  if (!dtype || !bytes) return undefined;
  if (bytes.length !== sizeOf(shape) * widthOf(dtype)) {
    fail(file.source, `expected a NumPy array of ${dtype} ${formatShape(shape)}, found ${bytes.length} bytes`);
  }
  file.spend(bytes.length);
  const array = { dtype, shape, data: decode(new Uint8Array(bytes), dtype, type.state[1] !== ">") };
  return fortranOrder ? fromFortranOrder(array) : array;
}
