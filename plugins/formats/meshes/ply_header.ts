import type { Cursor } from "../io/cursor.ts";
import { quote } from "../io/source.ts";
import { unexpected } from "../io/text.ts";
import type { DType } from "../stored_array.ts";

/** One value of each record or, with `countType`, a list of them. */
export interface Property {
  readonly name: string;
  readonly dtype: DType;
  readonly countType?: DType;
}

/** A run of records of one kind, such as `vertex`. */
export interface Element {
  readonly name: string;
  readonly count: number;
  readonly properties: Property[];
}

const ENCODINGS = ["ascii", "binary_little_endian", "binary_big_endian"];

const TYPES = new Map(
  Object.entries({
    char: "int8",
    uchar: "uint8",
    short: "int16",
    ushort: "uint16",
    int: "int32",
    uint: "uint32",
    float: "float32",
    double: "float64",
    int64: "int64",
    uint64: "uint64",
  } as Record<string, DType>).flatMap(([name, dtype]) => [[name, dtype], [dtype, dtype]]),
);

/** Reads up to the first record. */
export function parsePlyHeader(cursor: Cursor): { encoding: string; elements: Element[] } {
  const magic = cursor.line()?.trim() ?? "";
  if (magic.toLowerCase() !== "ply") unexpected(cursor, 'a PLY file, which begins with "ply"', magic);
  const elements: Element[] = [];
  let encoding: string | undefined;
  for (;;) {
    const line = cursor.line() ?? unexpected(cursor, '"end_header"', "");
    const [keyword, ...words] = line.trim().split(/\s+/);
    if (keyword === "end_header") break;
    if (keyword === "format") {
      encoding = words[0] ?? "";
      if (!ENCODINGS.includes(encoding)) {
        cursor.fail(`the encoding ${quote(encoding)} is not supported, only ${ENCODINGS.join(", ")}`);
      }
    } else if (keyword === "element") {
      if (!/^\d{1,15}$/.test(words[1] ?? "")) unexpected(cursor, '"element NAME COUNT"', line);
      elements.push({ name: words[0], count: Number(words[1]), properties: [] });
    } else if (keyword === "property" && elements.length > 0) {
      elements[elements.length - 1].properties.push(parseProperty(cursor, words, line));
    } else if (!["comment", "obj_info", ""].includes(keyword)) {
      unexpected(cursor, 'an element, its properties or "end_header"', line);
    }
  }
  return { encoding: encoding ?? cursor.fail('expected a "format" line in the header'), elements };
}

function parseProperty(cursor: Cursor, words: readonly string[], line: string): Property {
  const typeOf = (name: string) => TYPES.get(name) ?? cursor.fail(`the type ${quote(name)} is not supported`);
  if (words[0] === "list" && words.length === 4) {
    return { name: words[3], dtype: typeOf(words[2]), countType: typeOf(words[1]) };
  }
  if (words.length !== 2) unexpected(cursor, '"property TYPE NAME" or "property list TYPE TYPE NAME"', line);
  return { name: words[1], dtype: typeOf(words[0]) };
}
