// Values as bytes, exactly: the length of an outline in JSON, the outline, and then the contents of its typed arrays.

/** Part of what is stored outside the process. Raise it with any change to this layout. */
export const ENCODING_VERSION = 1;

const TYPED_ARRAYS = {
  Uint8Array,
  Uint8ClampedArray,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  BigUint64Array,
  BigInt64Array,
  Float32Array,
  Float64Array,
};
const TYPES = Object.entries(TYPED_ARRAYS);
const DEEPEST = 32;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

/** A value that would not come back as it was. The message says what it holds. */
export class Unencodable extends Error {}

/** Throws `Unencodable` for anything but numbers, text, booleans, typed arrays, and lists and plain objects of those. */
export function encode(value: unknown): Uint8Array {
  const arrays: Uint8Array[] = [];
  const outline = encoder.encode(JSON.stringify(outlineOf(value, arrays, 0)));
  const bytes = new Uint8Array(arrays.reduce((length, array) => length + array.length, 4 + outline.length));
  new DataView(bytes.buffer).setUint32(0, outline.length, true);
  let at = 4;
  for (const piece of [outline, ...arrays]) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}

/** What JSON holds exactly stands for itself; all else is a pair of a tag and its content. */
function outlineOf(value: unknown, arrays: Uint8Array[], depth: number): unknown {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (value === undefined) return ["undefined"];
  if (Object.is(value, -0)) return ["number", "-0"];
  if (typeof value === "number") return Number.isFinite(value) ? value : ["number", String(value)];
  if (typeof value !== "object") throw new Unencodable(`a ${typeof value}`);
  if (depth >= DEEPEST) throw new Unencodable(`more than ${DEEPEST} levels of nesting`);
  const inner = (item: unknown) => outlineOf(item, arrays, depth + 1);
  if (Array.isArray(value)) return ["list", Array.from(value, inner)];
  if (Object.getPrototypeOf(value) === Object.prototype) {
    return ["map", Object.entries(value).map(([key, item]) => [key, inner(item)])];
  }
  const type = TYPES.find(([, type]) => value instanceof type);
  if (!type) throw new Unencodable(`an object of the class ${value.constructor?.name ?? "null"}`);
  const { buffer, byteOffset, byteLength } = value as ArrayBufferView;
  arrays.push(new Uint8Array(buffer, byteOffset, byteLength));
  return [type[0], byteLength];
}

/** The value that `encode` was given. It shares no memory with `bytes`, and each of its arrays has its own buffer. */
export function decode(bytes: Uint8Array): unknown {
  let at = 4;
  function take(length: number): Uint8Array<ArrayBuffer> {
    if (at + length > bytes.length) throw new RangeError("the encoded value is cut off");
    return new Uint8Array(bytes.subarray(at, at += length));
  }
  function fill(outline: unknown): unknown {
    if (!Array.isArray(outline)) return outline;
    const [tag, content] = outline;
    if (tag === "undefined") return undefined;
    if (tag === "number") return Number(content);
    if (tag === "list") return content.map(fill);
    if (tag === "map") return Object.fromEntries(content.map(([key, item]: [string, unknown]) => [key, fill(item)]));
    return new TYPED_ARRAYS[tag as "Uint8Array"](take(content).buffer);
  }
  const outlineLength = new DataView(bytes.buffer, bytes.byteOffset, 4).getUint32(0, true);
  return fill(JSON.parse(decoder.decode(take(outlineLength))));
}
