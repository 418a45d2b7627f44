// The elements of a VTK XML file. An XML library would not do: raw appended data are not XML, and the text of an
// element may be gigabytes, so only its place is noted.
import type { Cursor } from "../io/cursor.ts";
import { quote } from "../io/source.ts";
import { skipSpace, unexpected, word } from "../io/text.ts";

/** An element, and where its own text lies in the file. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: XmlElement[];
  /** The longest run of text directly inside: writers put notes before the values or after them. */
  text: { start: number; end: number };
}

const LONGEST_TAG = 2 ** 16;
const [LESS_THAN, GREATER_THAN, APOSTROPHE, QUOTATION_MARK] = [..."<>'\""].map((mark) => mark.charCodeAt(0));
const ENTITIES: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const decoder = new TextDecoder();

/** The `VTKFile` element. Reading stops at `AppendedData`, whose text starts after its underscore. */
export function parseXmlTree(cursor: Cursor): XmlElement {
  if (skipSpace(cursor) !== LESS_THAN) unexpected(cursor, "a VTK XML file, which begins with <VTKFile>", word(cursor));
  const open: XmlElement[] = [];
  for (;;) {
    const parent = open.at(-1);
    skipSpace(cursor);
    const start = cursor.position;
    if (!skipTo(cursor, LESS_THAN)) unexpected(cursor, parent ? `</${parent.name}>` : "<VTKFile>", "");
    if (parent && cursor.position - start > parent.text.end - parent.text.start) {
      parent.text = { start, end: cursor.position };
    }
    if (cursor.startsWith("<!--")) {
      do cursor.at++; while (skipTo(cursor, "-".charCodeAt(0)) && !cursor.startsWith("-->"));
      if (cursor.remaining > 0) cursor.at += 3;
      continue;
    }
    const tag = readTag(cursor);
    if (/^[?!]/.test(tag)) continue;
    if (parent && tag.startsWith("/")) {
      if (tag.slice(1).trim() !== parent.name) unexpected(cursor, `</${parent.name}>`, `<${tag}>`);
      open.pop();
      if (open.length === 0) return parent;
      continue;
    }
    const element = parseTag(cursor, tag);
    if (!parent && element.name !== "VTKFile") unexpected(cursor, "<VTKFile>", `<${element.name}>`);
    parent?.children.push(element);
    if (tag.endsWith("/")) continue;
    open.push(element);
    if (element.name === "AppendedData") {
      if (skipSpace(cursor) !== "_".charCodeAt(0)) unexpected(cursor, '"_" before the appended data', word(cursor));
      element.text = { start: cursor.position + 1, end: cursor.source.size };
      return open[0];
    }
  }
}

/** Moves to the next such byte, or else to the end. */
function skipTo(cursor: Cursor, byte: number): boolean {
  while (cursor.fill(1)) {
    const found = cursor.bytes.subarray(0, cursor.end).indexOf(byte, cursor.at);
    cursor.at = found < 0 ? cursor.end : found;
    if (found >= 0) return true;
  }
  return false;
}

/** What stands between the angle brackets. */
function readTag(cursor: Cursor): string {
  for (let length = 1, quoted = 0;; length++) {
    if (!cursor.fill(length + 1)) unexpected(cursor, 'the ">" of a tag', "");
    if (length > LONGEST_TAG) cursor.fail(`a tag is longer than ${LONGEST_TAG} bytes`);
    const byte = cursor.bytes[cursor.at + length];
    if (quoted) quoted = byte === quoted ? 0 : quoted;
    else if (byte === APOSTROPHE || byte === QUOTATION_MARK) quoted = byte;
    else if (byte === GREATER_THAN) return decoder.decode(cursor.take(length + 1, "a tag").subarray(1, length));
  }
}

function parseTag(cursor: Cursor, tag: string): XmlElement {
  const [name] = /^[\w:.-]*/.exec(tag)!;
  const attributes = new Map<string, string>();
  const attribute = /\s+([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/y;
  let end = attribute.lastIndex = name.length;
  for (let match; (match = attribute.exec(tag)); end = attribute.lastIndex) {
    attributes.set(match[1], resolveEntities(match[2] ?? match[3]));
  }
  if (name === "" || !/^\s*\/?$/.test(tag.slice(end))) cursor.fail(`the tag ${quote(`<${tag}>`)} is damaged`);
  return { name, attributes, children: [], text: { start: cursor.position, end: cursor.position } };
}

function resolveEntities(text: string): string {
  return text.replace(/&(?:(lt|gt|amp|quot|apos)|#(x[\da-fA-F]{1,5}|\d{1,6}));/g, (_, name, code) => {
    return name ? ENTITIES[name] : String.fromCodePoint(Number(`0${code}`));
  });
}
