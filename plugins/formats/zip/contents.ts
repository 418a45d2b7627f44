// The contents of a zip member, checked against the size and the CRC that the directory gives.
import { pipeline, Readable } from "node:stream";
import { crc32, createInflateRaw } from "node:zlib";
import { EddyError, messageOf } from "../../../core/mod.ts";
import { DEFLATE_RATIO } from "../io/elements.ts";
import { fail, quote, readRange, type Source } from "../io/source.ts";
import { dataStart, type Member } from "./directory.ts";

const STORED = 0;
const DEFLATED = 8;
const OTHER_METHODS: Readonly<Record<number, string>> = {
  9: "Deflate64",
  12: "bzip2",
  14: "LZMA",
  93: "zstd",
  95: "xz",
};
const PIECE = 2 ** 18;

/** The CRC-32 of pieces of any length, one after the other. */
export function checksum(pieces: Iterable<Uint8Array>, crc = 0): number {
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += 2 ** 30) crc = crc32(piece.subarray(at, at + 2 ** 30), crc);
  }
  return crc;
}

function checkReadable(source: Source, { name, method, encrypted, size, packedSize }: Member): void {
  if (encrypted) fail(source, `${quote(name)} is encrypted. Unpack the archive with its password first.`);
  if (method !== STORED && method !== DEFLATED) {
    const known = OTHER_METHODS[method] ?? `method ${method}`;
    fail(source, `${quote(name)} is compressed with ${known}, which is not supported. Pack it with deflate.`);
  }
  if (method === STORED ? size !== packedSize : size > packedSize * DEFLATE_RATIO) {
    fail(source, `damaged: the ${packedSize} bytes of ${quote(name)} cannot unpack to ${size}`);
  }
}

function checkCrc(source: Source, member: Member, crc: number): void {
  if (crc !== member.crc) fail(source, `damaged: ${quote(member.name)} does not have the expected CRC checksum`);
}

function* packedPieces(source: Source, member: Member): Generator<Uint8Array> {
  const start = dataStart(source, member);
  for (let at = 0; at < member.packedSize; at += PIECE) {
    yield readRange(source, start + at, Math.min(PIECE, member.packedSize - at), quote(member.name));
  }
}

async function* inflatedPieces(source: Source, member: Member): AsyncGenerator<Uint8Array> {
  const inflater = createInflateRaw({ chunkSize: Math.min(PIECE, member.size + 64) });
  // A failure anywhere in the pipeline ends up in the inflater, and so in the loop over it.
  pipeline(Readable.from(packedPieces(source, member), { objectMode: false }), inflater, () => {});
  try {
    yield* inflater;
  } catch (error) {
    if (error instanceof EddyError) throw error;
    fail(source, `damaged: ${quote(member.name)} cannot be unpacked (${messageOf(error)})`);
  }
}

/** The contents in pieces, which the caller may keep. It never gives more than the announced size. */
export async function* streamMember(source: Source, member: Member): AsyncGenerator<Uint8Array> {
  checkReadable(source, member);
  const isPacked = member.method === DEFLATED && member.packedSize > 0;
  let [size, crc] = [0, 0];
  for await (const piece of isPacked ? inflatedPieces(source, member) : packedPieces(source, member)) {
    if ((size += piece.length) > member.size) break;
    crc = checksum([piece], crc);
    yield piece;
  }
  if (size !== member.size) {
    const found = size > member.size ? "more" : size;
    fail(source, `damaged: expected ${member.size} bytes in ${quote(member.name)}, found ${found}`);
  }
  checkCrc(source, member, crc);
}

/** The whole contents, in memory of their own. With `crcIsOptional`, a CRC of 0 means that none was computed. */
export async function readMemberBytes(source: Source, member: Member, crcIsOptional = false): Promise<Uint8Array> {
  checkReadable(source, member);
  if (member.method === STORED) {
    const bytes = readRange(source, dataStart(source, member), member.size, quote(member.name));
    if (!crcIsOptional || member.crc !== 0) checkCrc(source, member, checksum([bytes]));
    return bytes;
  }
  const bytes = new Uint8Array(member.size);
  let at = 0;
  for await (const piece of streamMember(source, member)) {
    bytes.set(piece, at);
    at += piece.length;
  }
  return bytes;
}
