import { Buffer } from "node:buffer";
import { checksum } from "./contents.ts";
import { IN_ZIP64, SIGNATURE, UTF8_FLAG } from "./directory.ts";

/** The width in bytes and the value of a little-endian field. */
type Field = readonly [width: 2 | 4 | 8, value: number];

const VERSION: Field = [2, 45];
/** 1 January 1980, the earliest date there is, so that equal contents give equal files. */
const TIME_AND_DATE: Field = [4, 0x00210000];
/** PyTorch maps tensors from the file and wants them aligned so. */
const ALIGNMENT = 64;
const PADDING_ID = 0x4246;

function pack(...fields: Field[]): Uint8Array {
  return Buffer.concat(fields.map(([width, value]) => {
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt(value));
    return bytes.subarray(0, width);
  }));
}

function lengthOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((length, piece) => length + piece.length, 0);
}

/** The pieces of an archive that stores the members uncompressed. It is always ZIP64, so that size changes nothing. */
export function encodeZip(members: Iterable<readonly [name: string, pieces: readonly Uint8Array[]]>): Uint8Array[] {
  const body: Uint8Array[] = [];
  const directory: Uint8Array[] = [];
  let offset = 0;
  for (const [text, pieces] of members) {
    const name = Buffer.from(text);
    const size: Field = [8, lengthOf(pieces)];
    const shared = pack(VERSION, [2, UTF8_FLAG], [2, 0], TIME_AND_DATE, [4, checksum(pieces)]);
    const sizes = pack([4, IN_ZIP64], [4, IN_ZIP64], [2, name.length]);
    const padding = (ALIGNMENT - (offset + 54 + name.length) % ALIGNMENT) % ALIGNMENT;
    const local = Buffer.concat([
      pack([4, SIGNATURE.local]),
      shared,
      sizes,
      pack([2, 24 + padding]),
      name,
      pack([2, 1], [2, 16], size, size, [2, PADDING_ID], [2, padding]),
      new Uint8Array(padding),
    ]);
    directory.push(Buffer.concat([
      pack([4, SIGNATURE.central], VERSION),
      shared,
      sizes,
      // The length of the extra field; no comment, disk or attributes; the offset.
      pack([2, 28], [2, 0], [2, 0], [2, 0], [4, 0], [4, IN_ZIP64]),
      name,
      pack([2, 1], [2, 24], size, size, [8, offset]),
    ]));
    body.push(local, ...pieces);
    offset += local.length + size[1];
  }
  return [...body, Buffer.concat([...directory, ...endRecords(directory.length, offset, lengthOf(directory))])];
}

function endRecords(count: number, start: number, length: number): Uint8Array[] {
  const shortCount: Field = [2, Math.min(count, 0xffff)];
  return [
    pack([4, SIGNATURE.end64], [8, 44], VERSION, VERSION, [8, 0], [8, count], [8, count], [8, length], [8, start]),
    pack([4, SIGNATURE.locator64], [4, 0], [8, start + length], [4, 1]),
    pack([4, SIGNATURE.end], [4, 0], shortCount, shortCount, [4, length], [4, Math.min(start, IN_ZIP64)], [2, 0]),
  ];
}
