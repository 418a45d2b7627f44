import { Buffer } from "node:buffer";
import { type NdArray, stridesOf } from "../../../core/mod.ts";
import { bytesOf } from "../io/elements.ts";
import { writePieces } from "../io/write.ts";
import { asFloat32, type StoredArray, toStored } from "../stored_array.ts";
import { encodeZip } from "../zip/encode.ts";

// Pieces of a protocol 2 pickle, as strings of one byte a character.
const global = (module: string, name: string) => `c${module}\n${name}\n`;
const text = (value: string) => `X${String.fromCharCode(value.length)}\0\0\0${value}`;
const integer = (value: number) => `\x8a\x08${Buffer.from(BigInt64Array.of(BigInt(value)).buffer).toString("latin1")}`;
const tuple = (...items: string[]) => `(${items.join("")}t`;
const call = (callee: string, ...args: string[]) => `${callee}${tuple(...args)}R`;
const persistentId = (...items: string[]) => `${tuple(...items)}Q`;
const FALSE = "\x89";

/** Writes one float32 tensor. */
export function writeTorchTensor(path: string, array: StoredArray | NdArray): Promise<void> {
  const { data, shape } = asFloat32(toStored(array));
  const tensor = call(
    global("torch._utils", "_rebuild_tensor_v2"),
    persistentId(text("storage"), global("torch", "FloatStorage"), text("0"), text("cpu"), integer(data.length)),
    integer(0),
    tuple(...shape.map(integer)),
    tuple(...stridesOf(shape).map(integer)),
    FALSE,
    call(global("collections", "OrderedDict")),
  );
  return writePieces(
    path,
    encodeZip([
      ["archive/data.pkl", [Buffer.from(`\x80\x02${tensor}.`, "latin1")]],
      ["archive/byteorder", [Buffer.from("little")]],
      ["archive/data/0", [bytesOf(data)]],
      ["archive/version", [Buffer.from("3\n")]],
    ]),
  );
}
