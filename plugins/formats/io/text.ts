// Words and numbers straight from bytes, so that a text file of any size never becomes a string.
import { Buffer } from "node:buffer";
import { type DType, isBig, type StoredData } from "../stored_array.ts";
import { Cursor } from "./cursor.ts";
import { fromDecimal } from "./decimal.ts";
import { allocate } from "./elements.ts";
import { memorySource, quote, readRange, type Source } from "./source.ts";

const LONGEST_WORD = 1024;
const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const DOT = 46;
const ZERO = 48;
const LESS_THAN = 60;
const LOWER_E = 101;
const decoder = new TextDecoder();

/** A cursor at the start of a file that begins with text, past any byte-order mark. UTF-16 is read as UTF-8. */
export function textCursor(source: Source): Cursor {
  const cursor = new Cursor(source);
  if (cursor.startsWith("\xef\xbb\xbf")) cursor.at += 3;
  if (!cursor.fill(4)) return cursor;
  const [a, b, c, d] = cursor.bytes.subarray(cursor.at, cursor.at + 4);
  if ((a === 0xff && b === 0xfe) || (a && !b && c && !d)) return new Cursor(toUtf8(source, "utf-16le"));
  if ((a === 0xfe && b === 0xff) || (!a && b && !c && d)) return new Cursor(toUtf8(source, "utf-16be"));
  return cursor;
}

function toUtf8(source: Source, encoding: string): Source {
  const [utf16, step, pieces] = [new TextDecoder(encoding), 2 ** 20, [] as Uint8Array[]];
  for (let at = 0; at < source.size; at += step) {
    const bytes = readRange(source, at, Math.min(step, source.size - at), "text");
    pieces.push(Buffer.from(utf16.decode(bytes, { stream: true })));
  }
  return memorySource(source.name, Buffer.concat(pieces));
}

/** Steps over white space and returns the next byte, or -1 at the end. */
export function skipSpace(cursor: Cursor): number {
  for (;; cursor.at++) {
    const byte = cursor.peek();
    if (byte !== SPACE && (byte < 9 || byte > 13)) return byte;
  }
}

/** Steps over spaces and tabs and says whether the line ends there. */
export function atLineEnd(cursor: Cursor): boolean {
  for (;; cursor.at++) {
    const byte = cursor.peek();
    if (byte !== SPACE && byte !== 9) return byte === 10 || byte === 13 || byte === -1;
  }
}

/** Steps to the end of the line, however far that is. */
export function skipLine(cursor: Cursor): void {
  while (!atLineEnd(cursor)) cursor.at++;
}

/** A number stops at white space, or at the `<` that may follow the last one of an XML element. */
function endsNumber(byte: number): boolean {
  return byte <= SPACE || byte === LESS_THAN;
}

function endsWord(byte: number): boolean {
  return byte <= SPACE;
}

/** The next word, or `""` at the end of the file. */
export function word(cursor: Cursor, ends: (byte: number) => boolean = endsWord): string {
  if (skipSpace(cursor) === -1) return "";
  cursor.fill(LONGEST_WORD);
  const { bytes, at } = cursor;
  const limit = Math.min(cursor.end, at + LONGEST_WORD);
  do cursor.at++; while (cursor.at < limit && !ends(bytes[cursor.at]));
  // For the short words that fill a text file, this is faster than a decoder.
  let text = "";
  for (let i = at; i < cursor.at; i++) {
    if (bytes[i] > 127) return decoder.decode(bytes.subarray(at, cursor.at));
    text += String.fromCharCode(bytes[i]);
  }
  return text;
}

/** Throws an error about a word that does not belong where it stands. */
export function unexpected(cursor: Cursor, expected: string, found: string): never {
  if (found === "") cursor.fail(`cut off: expected ${expected}, found the end of the file`);
  cursor.fail(`expected ${expected}, found ${quote(found)}`);
}

/** The next number, correctly rounded. */
export function number(cursor: Cursor, what: string): number {
  const first = skipSpace(cursor);
  cursor.fill(LONGEST_WORD);
  const { bytes } = cursor;
  const end = Math.min(cursor.end, cursor.at + LONGEST_WORD);
  let at = first === MINUS || first === PLUS ? cursor.at + 1 : cursor.at;
  let head = 0, tail = 0, tailDigits = 0, digits = 0, dot = -1;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      if (head < 1e14) head = head * 10 + digit;
      else {
        tail = tail * 10 + digit;
        tailDigits++;
      }
      digits++;
    } else if (bytes[at] === DOT && dot < 0) dot = digits;
    else break;
  }
  let power = dot < 0 ? 0 : dot - digits;
  if (at + 2 < end && (bytes[at] | SPACE) === LOWER_E) {
    const sign = bytes[++at];
    if (sign === MINUS || sign === PLUS) at++;
    let exponent = bytes[at] >= ZERO && bytes[at] <= ZERO + 9 ? 0 : NaN;
    for (; at < end && bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) exponent = exponent * 10 + bytes[at] - ZERO;
    power += sign === MINUS ? -exponent : exponent;
  }
  const value = digits > 0 && (at === cursor.end || endsNumber(bytes[at]))
    ? fromDecimal(head, tail, tailDigits, power)
    : NaN;
  if (Number.isNaN(value)) return spelledNumber(cursor, what);
  cursor.at = at;
  return first === MINUS ? -value : value;
}

function spelledNumber(cursor: Cursor, what: string): number {
  const text = word(cursor, endsNumber);
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  if (/^[+-]?nan(\(\w*\))?$/i.test(text)) return NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  unexpected(cursor, `a number for ${what}`, text);
}

/** The next number, which must be a whole one from 0 up. */
export function count(cursor: Cursor, what: string): number {
  const value = number(cursor, what);
  if (!Number.isSafeInteger(value) || value < 0) unexpected(cursor, `a count for ${what}`, String(value));
  return value;
}

/** Reads the next number into `data[index]`, refusing one that an integer type cannot hold. */
export function numberInto(cursor: Cursor, data: StoredData, index: number, what: string): void {
  if (isBig(data)) {
    const text = word(cursor, endsNumber);
    const fits = /^[+-]?\d+$/.test(text) && (data[index] = BigInt(text)) === data[index];
    if (!fits) unexpected(cursor, `a 64-bit integer for ${what}`, text);
    return;
  }
  const value = data[index] = number(cursor, what);
  if (data[index] === value || data instanceof Float32Array || data instanceof Float64Array) return;
  unexpected(cursor, `an integer that fits ${data.BYTES_PER_ELEMENT * 8} bits for ${what}`, String(value));
}

/** Throws unless the rest of the file is long enough for `length` numbers, at a digit and a space each. */
export function expectNumbers(cursor: Cursor, length: number, what: string): void {
  if (2 * length - 1 <= cursor.remaining) return;
  cursor.fail(`cut off or damaged: expected ${length} numbers for ${what}, found only ${cursor.remaining} more bytes`);
}

/** The next `length` numbers. */
export function numbers(cursor: Cursor, dtype: DType, length: number, what: string): StoredData {
  expectNumbers(cursor, length, what);
  const data = allocate(dtype, length);
  const described = `${what} (${length} in all)`;
  for (let i = 0; i < length; i++) numberInto(cursor, data, i, described);
  return data;
}
