// The bytes of a binary DataArray: raw or base64, led by a header of sizes, and perhaps compressed in blocks.
import { messageOf } from "../../../core/mod.ts";
import { Cursor } from "../io/cursor.ts";
import { decode, widthOf } from "../io/elements.ts";
import { fail, type Source } from "../io/source.ts";
import type { Codec } from "./codecs.ts";

/** How a file stores its binary arrays. */
export interface Packing {
  readonly littleEndian: boolean;
  readonly headerType: "uint32" | "uint64";
  readonly codec?: Codec;
}

/** Where the bytes of one array start, and where they must have ended. */
export interface Place {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
  readonly base64: boolean;
  /** What messages call the array. */
  readonly what: string;
}

/** The unpacked bytes of an array, from front to back. */
export interface ByteStream {
  /** How many there are, by a header that was checked against the file. */
  readonly size: number;
  fill(target: Uint8Array): void | Promise<void>;
}

interface Stored {
  /** Throws unless there is room for `length` more bytes. */
  expect(length: number): void;
  fill(target: Uint8Array): void;
}

function cutOff({ source, what }: Place, length: number, room: number): never {
  fail(source, `cut off or damaged: expected ${length} more bytes for ${what}, found ${Math.max(0, room)}`);
}

function rawBytes(place: Place): Stored {
  let position = place.start;
  const expect = (length: number) => position + length <= place.end || cutOff(place, length, place.end - position);
  return {
    expect,
    fill(target) {
      expect(target.length);
      place.source.readInto(target, position);
      position += target.length;
    },
  };
}

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const SEXTETS = Int8Array.from({ length: 256 }, (_, byte) => ALPHABET.indexOf(String.fromCharCode(byte)));
const PADDING = "=".charCodeAt(0);

/** Some writers encode header and data apart and some together, so padding may stand in the middle. */
function base64Bytes(place: Place): Stored {
  const cursor = new Cursor(place.source, place.start);
  let bits = 0, held = 0;
  const room = () => Math.floor((6 * (place.end - cursor.position) + held) / 8);
  return {
    expect: (length) => length <= room() || cutOff(place, length, room()),
    fill(target) {
      for (let to = 0; to < target.length;) {
        if (held === 0) to = decodeGroups(cursor, target, to);
        if (to === target.length) break;
        if (cursor.position >= place.end) cutOff(place, target.length, to);
        const byte = cursor.peek();
        cursor.at++;
        if (byte === PADDING) held = 0;
        else if (SEXTETS[byte] >= 0) {
          bits = bits << 6 | SEXTETS[byte];
          if ((held += 6) >= 8) target[to++] = bits >> (held -= 8);
        } else if (byte > 32) cursor.fail(`cut off or damaged: expected more base64 text for ${place.what}`);
      }
    },
  };
}

/** Decodes whole groups of four characters while the window has them, and returns how far `target` is filled. */
function decodeGroups(cursor: Cursor, target: Uint8Array, to: number): number {
  const { bytes, end } = cursor;
  let { at } = cursor;
  for (; at + 4 <= end && to + 3 <= target.length; at += 4) {
    const group = SEXTETS[bytes[at]] << 18 | SEXTETS[bytes[at + 1]] << 12 | SEXTETS[bytes[at + 2]] << 6 |
      SEXTETS[bytes[at + 3]];
    if (group < 0) break;
    target[to++] = group >> 16;
    target[to++] = group >> 8;
    target[to++] = group;
  }
  cursor.at = at;
  return to;
}

/** Reads the header of an array and checks its sizes against the file. */
export function openBytes(place: Place, { littleEndian, headerType, codec }: Packing): ByteStream {
  const stored = place.base64 ? base64Bytes(place) : rawBytes(place);
  const readSizes = (count: number) => {
    stored.expect(count * widthOf(headerType));
    const bytes = new Uint8Array(count * widthOf(headerType));
    stored.fill(bytes);
    return Array.from<number | bigint, number>(decode(bytes, headerType, littleEndian), Number);
  };
  if (!codec) {
    const [size] = readSizes(1);
    stored.expect(size);
    return { size, fill: stored.fill };
  }
  const [count, blockSize, lastSize] = readSizes(3);
  const packed = readSizes(count);
  stored.expect(packed.reduce((sum, length) => sum + length, 0));
  const sizes = packed.map((_, block) => block === count - 1 && lastSize > 0 ? lastSize : blockSize);
  const impossible = sizes.findIndex((size, block) => size > packed[block] * codec.ratio);
  if (impossible >= 0) {
    fail(place.source, `damaged: ${packed[impossible]} bytes of ${place.what} cannot unpack to ${sizes[impossible]}`);
  }
  return unpackBlocks(place, stored, codec, packed, sizes);
}

function unpackBlocks(place: Place, stored: Stored, codec: Codec, packed: number[], sizes: number[]): ByteStream {
  let input = new Uint8Array(0);
  let unread: Uint8Array = new Uint8Array(0);
  let next = 0;
  const unpack = async (block: number) => {
    if (input.length < packed[block]) input = new Uint8Array(packed[block]);
    const bytes = input.subarray(0, packed[block]);
    stored.fill(bytes);
    let reason;
    try {
      const output = await codec.unpack(bytes, sizes[block]);
      if (output.length === sizes[block]) return output;
      reason = `found ${output.length}`;
    } catch (error) {
      reason = messageOf(error);
    }
    fail(
      place.source,
      `damaged: expected block ${block} of ${place.what} to unpack to ${sizes[block]} bytes (${reason})`,
    );
  };
  return {
    size: sizes.reduce((sum, size) => sum + size, 0),
    async fill(target) {
      for (let to = 0; to < target.length;) {
        if (unread.length === 0) unread = await unpack(next++);
        const piece = unread.subarray(0, target.length - to);
        target.set(piece, to);
        to += piece.length;
        unread = unread.subarray(piece.length);
      }
    },
  };
}
