// The only module that imports the `yaml` package. The package gives structure and positions; what scalars, tags and
// aliases mean is decided here.
import { Composer, isAlias, isMap, isScalar, Lexer, LineCounter, Parser, visit } from "yaml";
import type { CST, Document, ParsedNode, Scalar as YamlScalar, YAMLError, YAMLMap } from "yaml";
import { ConfigError, type KeyPath, type Origin, type Problem } from "../errors.ts";
import { suggest } from "../suggest.ts";
import { checkLimit, checkSize, MOST_SUGGESTIONS } from "./limits.ts";
import { fileScalar } from "./scalars.ts";
import { isNull, mapNode, type Node, RESERVED_KEY, type Scalar, writtenNode } from "./tree.ts";

const STANDARD_TAG = "tag:yaml.org,2002:";
const COLLECTION_TAGS = ["!!map", "!!set", "!!seq", "!!python/tuple"];
const SCALAR_TAGS: Readonly<Record<string, (value: Scalar) => boolean>> = {
  "!!int": Number.isInteger,
  "!!float": (value) => typeof value === "number",
  "!!bool": (value) => typeof value === "boolean",
  "!!null": (value) => value === null,
};

// Text pasted from a web page brings these along. YAML takes them for letters, which shifts a key to another level.
const STRAY_SPACE = /^[\s\u200b]|[\s\u200b]$|:\u00a0/;
const STRAY_SPACE_MEND = "there is a no-break or invisible space here. Type ordinary spaces, or quote the text.";

interface Reading {
  readonly problems: Problem[];
  readonly anchors: Map<string, Node>;
  /** Entries that `<<` has copied. */
  merged: number;
  originAt(offset: number): Origin;
}

/** The one document in `text`, which came from the file `source`. */
export function parseYaml(text: string, source: string): Node {
  const lines = new LineCounter();
  for (const { index } of `\n${text}`.matchAll(/\n/g)) lines.addNewLine(index);
  const originAt = (offset: number): Origin => {
    const { line, col } = lines.linePos(offset);
    return { source, line, column: col };
  };
  const [first, second] = parseDocuments(text, originAt).filter(({ contents }) => !isBlank(contents));
  if (second) {
    const message = "a second YAML document starts here. A config file holds one: remove the --- or split the file.";
    throw new ConfigError([{ origin: originAt(second.range[0]), message }]);
  }
  const reading: Reading = { problems: [], anchors: new Map(), merged: 0, originAt };
  const node = convert(first?.contents ?? null, [], originAt(first?.contents?.range[0] ?? 0), reading);
  if (reading.problems.length > 0) throw new ConfigError(reading.problems);
  return node;
}

function isBlank(node: ParsedNode | null): boolean {
  return node === null || (isScalar(node) && node.type === "PLAIN" && node.source === "");
}

function parseDocuments(text: string, originAt: Reading["originAt"]): Document.Parsed[] {
  const parse = (freeIndent: boolean) => [
    ...new Composer({ schema: "failsafe", uniqueKeys: false, resolveKnownTags: false, merge: false })
      .compose(tokensOf(text, freeIndent, originAt), true),
  ];
  const strict = parse(false);
  const errors = strict.flatMap((document) => document.errors);
  if (errors.length === 0) return strict;
  const lenient = parse(true);
  if (lenient.every((document) => document.errors.length === 0)) return lenient;
  const fence = text.search(/^```/m);
  if (fence >= 0) {
    const message = "``` belongs to Markdown, not to YAML. Remove it above and below the config.";
    throw new ConfigError([{ origin: originAt(fence), message }]);
  }
  const lines = text.split("\n");
  const unclosed = openingQuotes(strict);
  const firstOfLine = new Map<number, Problem>();
  for (const error of errors.sort((a, b) => a.pos[0] - b.pos[0])) {
    const origin = originAt(unclosed.get(error.pos[0]) ?? error.pos[0]);
    const line = origin.line ?? 1;
    if (!firstOfLine.has(line)) firstOfLine.set(line, { origin, message: explain(error, lines[line - 1]) });
  }
  throw new ConfigError([...firstOfLine.values()]);
}

/** Where each text that lacks its closing quote starts, by where it ends; the package reports only the end. */
function openingQuotes(documents: readonly Document.Parsed[]): Map<number, number> {
  const starts = new Map<number, number>();
  for (const document of documents) {
    const ends = new Set(
      document.errors.filter(({ message }) => /closing .quote/.test(message)).map(({ pos }) => pos[0]),
    );
    visit(document, {
      Scalar(_, { range }) {
        if (range && ends.has(range[1])) starts.set(range[1], range[0]);
      },
    });
  }
  return starts;
}

/** With `freeIndent`, lines within `[…]` and `{…}` may be indented at will, as Python's YAML readers allow. */
function* tokensOf(text: string, freeIndent: boolean, originAt: Reading["originAt"]): Generator<CST.Token> {
  const [lexer, parser] = [new Lexer(), new Parser()];
  let [commas, blockEntries] = [0, 0];
  for (const lexeme of lexer.lex(text)) {
    if (freeIndent && lexer["flowLevel"] > 0) lexer["indentNext"] = 0;
    for (const token of parser.next(lexeme)) {
      yield token;
      // The document has ended early, and each later token would be another error.
      if (token.type === "error") return;
    }
    const origin = originAt(parser.offset);
    if (lexeme === ",") checkLimit("values", ++commas, origin);
    if (lexeme === "-" || lexeme === ":") checkLimit("values", ++blockEntries, origin);
    // The composer recurses, so depth is checked first. The stack also holds the document and a scalar.
    checkLimit("levels of nesting", parser.stack.length - 2, origin);
  }
  yield* parser.end();
}

function explain({ code, message }: YAMLError, line: string): string {
  if (code === "TAB_AS_INDENT") return "this line is indented with a tab. YAML takes only spaces.";
  if (/[\u00a0\u200b]/.test(line)) return STRAY_SPACE_MEND;
  if (code === "BAD_DQ_ESCAPE") return `${message}. Put text with backslashes, such as a path, in 'single quotes'.`;
  if (/[[{].*\$\{/.test(line)) return `${message}. Within [ ] or { }, an interpolation needs quotes: ["\${a.b}"].`;
  if (code === "BLOCK_AS_IMPLICIT_KEY" || code === "MULTILINE_IMPLICIT_KEY") {
    return `${message}. Check the indentation here and below, put ": " after each key, and quote text that holds ": ".`;
  }
  return `${message}.`;
}

function convert(written: ParsedNode | null, path: KeyPath, origin: Origin, reading: Reading): Node {
  const fail = (message: string): Node => {
    reading.problems.push({ origin, path, message });
    return writtenNode(null, origin);
  };
  if (written === null) return writtenNode(null, origin);
  if (isAlias(written)) {
    const { source: name } = written;
    const hint = () => reading.problems.length < MOST_SUGGESTIONS ? suggest(name, reading.anchors.keys()) : "";
    return reading.anchors.get(name) ?? fail(`no anchor &${name} is complete before this alias. ${hint()}`);
  }
  const tag = written.tag?.replace(STANDARD_TAG, "!!");
  const tags = isScalar(written) ? ["!!str", ...Object.keys(SCALAR_TAGS)] : COLLECTION_TAGS;
  let node: Node;
  if (tag !== undefined && !tags.includes(tag)) {
    node = fail(`the tag ${tag} is not supported here: a config is plain data. Remove the tag or quote the text.`);
  } else if (isScalar(written) && hasStraySpace(written)) {
    node = fail(STRAY_SPACE_MEND);
  } else if (isScalar(written)) {
    const value = scalarValue(written, tag);
    const fits = tag === undefined || tag === "!!str" || SCALAR_TAGS[tag](value);
    node = fits ? writtenNode(value, origin) : fail(`"${written.source}" is no ${tag}. Remove the tag.`);
  } else if (isMap(written) && tag !== "!!set") {
    node = convertMap(written, path, origin, reading);
  } else {
    const items = (isMap(written) ? written.items.map(({ key }) => key) : written.items)
      .map((item, i) => convert(item, [...path, i], reading.originAt(item.range[0]), reading));
    node = { type: "list", origin, items };
  }
  checkSize(node);
  if (written.anchor) reading.anchors.set(written.anchor, node);
  return node;
}

function hasStraySpace({ source, type }: YamlScalar.Parsed): boolean {
  return type === "PLAIN" && STRAY_SPACE.test(source);
}

function scalarValue({ source, type }: YamlScalar.Parsed, tag: string | undefined): Scalar {
  return (tag === undefined ? type === "PLAIN" : tag !== "!!str") ? fileScalar(source) : source;
}

function convertMap(written: YAMLMap.Parsed, path: KeyPath, mapOrigin: Origin, reading: Reading): Node {
  const entries = new Map<string, Node>();
  const ownKeys = new Map<string, Origin>();
  for (const { key, value } of written.items) {
    const origin = reading.originAt(key.range[0]);
    if (!isScalar(key) || isBlank(key)) {
      reading.problems.push({ origin, path, message: "a key must be a name. If this is meant as text, quote it." });
      continue;
    }
    const name = key.source;
    const report = (message: string) => reading.problems.push({ origin, path: [...path, name], message });
    const node = convert(value, [...path, name], origin, reading);
    if (name === "<<" && key.type === "PLAIN") {
      for (const base of node.type === "list" ? node.items : [node]) {
        if (base.type === "map") {
          checkLimit("values", reading.merged += base.entries.size, origin);
          for (const [inherited, child] of base.entries) entries.set(inherited, entries.get(inherited) ?? child);
        } else if (!isNull(base)) {
          report("only maps can be merged, as in <<: *anchor or <<: [*first, *second].");
        }
      }
    } else if (name === "__proto__") {
      report(RESERVED_KEY);
    } else if (ownKeys.has(name)) {
      report(`this key is already on line ${ownKeys.get(name)?.line}. Remove one of the two.`);
    } else if (hasStraySpace(key)) {
      report(STRAY_SPACE_MEND);
    } else {
      ownKeys.set(name, origin);
      entries.set(name, node);
    }
  }
  return mapNode(entries, mapOrigin);
}
