// The table of contents at the end of a zip archive.
import { Buffer, isUtf8 } from "node:buffer";
import { Cursor } from "../io/cursor.ts";
import { viewOf } from "../io/elements.ts";
import { checkRange, fail, quote, readRange, type Source } from "../io/source.ts";

/** The first four bytes of each kind of record. */
export const SIGNATURE = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
} as const;

/** A 32-bit field with this value is found in the ZIP64 record instead. */
export const IN_ZIP64 = 0xffffffff;
/** The flag of a name in UTF-8. */
export const UTF8_FLAG = 0x800;

/** What the directory says of one member. */
export interface Member {
  readonly name: string;
  readonly size: number;
  readonly packedSize: number;
  readonly method: number;
  readonly crc: number;
  readonly encrypted: boolean;
  readonly isLink: boolean;
  /** Where its local header starts. */
  readonly offset: number;
}

const END_BYTES = 22;
const LOCATOR_BYTES = 20;
const LOCAL_BYTES = 30;
const CENTRAL_BYTES = 46;
const UPPER_CP437 = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" +
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";

function uint64(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}

/** The members of an archive, in the order of its directory. */
export function readDirectory(source: Source): Member[] {
  const { start, length } = findDirectory(source);
  checkRange(source, start, length, "the zip directory");
  const cursor = new Cursor(source, start);
  const members: Member[] = [];
  // The count is not used: some writers let it wrap at 65,536.
  while (cursor.position < start + length) members.push(readMember(cursor));
  // Members that share their bytes could unpack to any size.
  let end = 0;
  for (const { name, offset, packedSize } of members.toSorted((a, b) => a.offset - b.offset)) {
    if (offset < end || (end = offset + LOCAL_BYTES + packedSize) > start) {
      fail(source, `damaged zip directory: ${quote(name)} overlaps another part of the archive`);
    }
  }
  return members;
}

function findDirectory(source: Source): { start: number; length: number } {
  // Only a comment can follow the last record, and few archives have one.
  for (const longestComment of [0, 0xffff]) {
    const length = Math.min(source.size, LOCATOR_BYTES + END_BYTES + longestComment);
    const tail = viewOf(readRange(source, source.size - length, length, "the end of the archive"));
    for (let at = length - END_BYTES; at >= Math.max(0, length - END_BYTES - longestComment); at--) {
      if (tail.getUint32(at, true) !== SIGNATURE.end || at + END_BYTES + tail.getUint16(at + 20, true) > length) {
        continue;
      }
      if (![0, 0xffff].includes(tail.getUint16(at + 4, true))) fail(source, "split zip archives are not supported");
      if (at < LOCATOR_BYTES || tail.getUint32(at - LOCATOR_BYTES, true) !== SIGNATURE.locator64) {
        return { start: tail.getUint32(at + 16, true), length: tail.getUint32(at + 12, true) };
      }
      const record = viewOf(readRange(source, uint64(tail, at - 12), 56, "the ZIP64 record"));
      if (record.getUint32(0, true) !== SIGNATURE.end64) fail(source, "damaged: expected a ZIP64 record");
      return { start: uint64(record, 48), length: uint64(record, 40) };
    }
  }
  fail(source, "cut off, or not a zip archive: expected a zip directory at its end");
}

function readMember(cursor: Cursor): Member {
  const what = "the zip directory";
  const head = viewOf(cursor.take(CENTRAL_BYTES, what).slice());
  if (head.getUint32(0, true) !== SIGNATURE.central) cursor.fail("damaged: expected an entry of the zip directory");
  const name = decodeName(cursor.take(head.getUint16(28, true), what));
  const wide = zip64Fields(viewOf(cursor.take(head.getUint16(30, true), what)));
  cursor.take(head.getUint16(32, true), what);
  const [size, packedSize, offset] = [24, 20, 42]
    .map((at) => head.getUint32(at, true))
    .map((value) => value === IN_ZIP64 ? wide.shift() ?? value : value);
  const unixType = head.getUint8(5) === 3 ? head.getUint16(40, true) >> 12 : 0;
  return {
    name,
    size,
    packedSize,
    offset,
    method: head.getUint16(10, true),
    crc: head.getUint32(16, true),
    encrypted: (head.getUint16(8, true) & 1) === 1,
    isLink: unixType === 0o12,
  };
}

/** Many writers use UTF-8 without setting its flag, so the old code page is only the fallback. */
function decodeName(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return Buffer.from(bytes).toString();
  return Array.from(bytes, (byte) => byte < 128 ? String.fromCharCode(byte) : UPPER_CP437[byte - 128]).join("");
}

function zip64Fields(extra: DataView): number[] {
  for (let at = 0; at + 4 <= extra.byteLength; at += 4 + extra.getUint16(at + 2, true)) {
    if (extra.getUint16(at, true) !== 1) continue;
    const length = Math.min(extra.getUint16(at + 2, true), extra.byteLength - at - 4) >> 3;
    return Array.from({ length }, (_, i) => uint64(extra, at + 4 + 8 * i));
  }
  return [];
}

/** Where the packed bytes of a member start. */
export function dataStart(source: Source, { name, offset, packedSize }: Member): number {
  const head = viewOf(readRange(source, offset, LOCAL_BYTES, quote(name)));
  if (head.getUint32(0, true) !== SIGNATURE.local) fail(source, `damaged: expected ${quote(name)} at byte ${offset}`);
  const start = offset + LOCAL_BYTES + head.getUint16(26, true) + head.getUint16(28, true);
  checkRange(source, start, packedSize, quote(name));
  return start;
}
