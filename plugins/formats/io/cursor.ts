import { EddyError, sizeOf } from "../../../core/mod.ts";
import type { StoredArray } from "../stored_array.ts";
import { viewOf, widthOf } from "./elements.ts";
import { checkRange, fail, type Layout, readPacked, type Source } from "./source.ts";

const FIRST_WINDOW = 2 ** 12;
const FULL_WINDOW = 2 ** 18;
const LONGEST_LINE = 2 ** 20;
const LINE_FEED = 10;
const RETURN = 13;
const decoder = new TextDecoder();

/** Reads a source from front to back through a small window. Hot loops may work on `bytes`, `at` and `end` directly. */
export class Cursor {
  bytes: Uint8Array = new Uint8Array(0);
  view: DataView = viewOf(this.bytes);
  /** The next unread byte of the window. */
  at = 0;
  /** Where the valid bytes of the window stop. */
  end = 0;
  #start: number;

  constructor(readonly source: Source, position = 0) {
    this.#start = position;
  }

  get position(): number {
    return this.#start + this.at;
  }

  get remaining(): number {
    return this.source.size - this.position;
  }

  seek(position: number): void {
    if (position >= this.#start && position <= this.#start + this.end) this.at = position - this.#start;
    else [this.#start, this.at, this.end] = [position, 0, 0];
  }

  /** Brings `count` bytes into the window, or as many as are left, and says whether it got them all. */
  fill(count: number): boolean {
    const held = this.end - this.at;
    if (held >= count) return true;
    if (held >= this.remaining) return false;
    // The first window is small, since a header is often followed by a read that goes around the window.
    const length = Math.min(this.remaining, Math.max(count, this.bytes.length === 0 ? FIRST_WINDOW : FULL_WINDOW));
    const unread = this.bytes.subarray(this.at, this.end);
    if (length > this.bytes.length) this.view = viewOf(this.bytes = new Uint8Array(length));
    this.bytes.set(unread);
    [this.#start, this.at, this.end] = [this.position, 0, length];
    this.source.readInto(this.bytes.subarray(held, length), this.#start + held);
    return length >= count;
  }

  /** Throws unless `count` more bytes exist. */
  expect(count: number, what: string): void {
    checkRange(this.source, this.position, count, what);
  }

  /** Steps over `count` bytes and returns where they lie in `bytes` and `view`, which it may replace. */
  advance(count: number, what: string): number {
    if (this.end - this.at < count) {
      this.expect(count, what);
      this.fill(count);
    }
    return (this.at += count) - count;
  }

  /** The next `count` bytes, valid until the next call. */
  take(count: number, what: string): Uint8Array {
    const at = this.advance(count, what);
    return this.bytes.subarray(at, at + count);
  }

  /** The next byte without consuming it, or -1 at the end. */
  peek(): number {
    return this.at < this.end || this.fill(1) ? this.bytes[this.at] : -1;
  }

  /** Whether these ASCII characters come next. */
  startsWith(text: string): boolean {
    if (!this.fill(text.length)) return false;
    for (let i = 0; i < text.length; i++) if (this.bytes[this.at + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  /** The rest of the line without its end, or `undefined` at the end of the file. */
  line(): string | undefined {
    if (this.remaining <= 0) return undefined;
    let length = 0;
    for (; this.fill(length + 1); length++) {
      const byte = this.bytes[this.at + length];
      if (byte === LINE_FEED || byte === RETURN) break;
      if (length === LONGEST_LINE) this.fail(`a header line is longer than ${LONGEST_LINE} bytes`);
    }
    const text = decoder.decode(this.take(length, "a line"));
    if (this.peek() === RETURN) this.at++;
    if (this.peek() === LINE_FEED) this.at++;
    return text;
  }

  /** A packed array, read straight into its own memory. */
  packed(layout: Layout, what: string): StoredArray {
    const array = readPacked(this.source, this.position, layout, what);
    this.seek(this.position + sizeOf(layout.shape) * widthOf(layout.dtype));
    return array;
  }

  /** Throws an error that names the file and the line of the last byte read, or the byte if binary data precedes it. */
  fail(message: string): never {
    const scan = new Cursor(this.source);
    let line = 1;
    for (let left = Math.min(this.position, this.source.size) - 1; left > 0; left--) {
      const byte = scan.peek();
      scan.at++;
      if (byte === 0) fail(this.source, `at byte ${this.position}: ${message}`);
      if (byte === LINE_FEED || (byte === RETURN && scan.peek() !== LINE_FEED)) line++;
    }
    throw new EddyError(`${this.source.name}:${line}: ${message}`);
  }
}
