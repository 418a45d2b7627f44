// Reads command-line arguments such as `a.b=3`, `+callbacks.2={kind: x}` and `~tracker`.
import { ConfigError, type Origin } from "../errors.ts";
import { checkLimit } from "./limits.ts";
import { argumentScalar } from "./scalars.ts";
import { mapNode, type Node, RESERVED_KEY, writtenNode } from "./tree.ts";

/** One command-line argument. Whether `key` names a group or a value depends on the config. */
export interface Override {
  readonly prefix: "" | "+" | "++" | "~";
  readonly key: string;
  /** Null for `~`. */
  readonly value: Node;
  /** The value as it was typed. */
  readonly text: string;
  readonly origin: Origin;
}

const QUOTE_HINT = `To pass text as it is, quote it for both the shell and Eddy: 'key="some, text"'.`;

/** Splits an argument into its parts, or throws a `ConfigError`. */
export function parseOverride(argument: string): Override {
  const origin = { source: `override "${argument}"` };
  const fail = (message: string): never => {
    throw new ConfigError([{ origin, message }]);
  };
  const [, prefix, key, typed] = /^(\+\+|\+|~|)([^\s=+~-][^\s=]*)\s*(?:=(.*))?$/s.exec(argument.trim()) ?? [];
  if (key === undefined || (typed === undefined && prefix !== "~")) {
    fail("write key=value to set, +key=value to add, ++key=value for either, or ~key to delete.");
  }
  if (prefix === "~" && typed !== undefined) fail(`deleting takes no value. Write ~${key}.`);
  const text = (typed ?? "null").trim();
  // `devices` is text that lists numbers, and a shell strips the quotes from devices="0,1".
  const isDeviceList = key === "devices" && /^\d+(,\d+)+$/.test(text);
  const value = isDeviceList ? writtenNode(text, origin) : parseValue(text, origin, fail);
  return { prefix: prefix as Override["prefix"], key, value, text, origin };
}

function parseValue(text: string, origin: Origin, fail: (message: string) => never): Node {
  let at = 0;

  function peek(): string | undefined {
    while (/\s/.test(text[at] ?? "")) at++;
    return text[at];
  }

  function take(char: string): boolean {
    if (peek() !== char) return false;
    at++;
    return true;
  }

  function expected(what: string): never {
    return fail(`expected ${what} ${at < text.length ? `before ${text.slice(at)}` : "at the end"}. ${QUOTE_HINT}`);
  }

  /** Backslashes are literal, as Windows paths need, unless they stand before the quote. */
  function quoted(): string {
    const quote = text[at++];
    let result = "";
    for (;;) {
      const end = text.indexOf(quote, at);
      if (end < 0) return fail(`the quote ${quote} is not closed.`);
      let backslashes = 0;
      while (text[end - backslashes - 1] === "\\") backslashes++;
      const escapes = backslashes % 2 === 1 && text.includes(quote, end + 1);
      result += text.slice(at, end - backslashes) + "\\".repeat(escapes ? backslashes >> 1 : (backslashes + 1) >> 1);
      at = end + 1;
      if (!escapes) return result;
      result += quote;
    }
  }

  function bare(stops: string): string {
    let result = "";
    for (let open = 0; at < text.length && (open > 0 || !stops.includes(text[at])); at++) {
      if (text.startsWith("${", at)) open++;
      else if (text[at] === "}" && open > 0) open--;
      else if (text.startsWith("\\,", at)) at++;
      result += text[at];
    }
    return result.trim();
  }

  function sequence<Item>(close: string, item: () => Item): Item[] {
    const items = [];
    while (!take(close)) {
      if (peek() === undefined) expected(close);
      items.push(item());
      if (!take(",") && peek() !== close) expected(`a comma or ${close}`);
    }
    return items;
  }

  function entry(depth: number): [string, Node] {
    const key = /["']/.test(peek() ?? "") ? quoted() : bare(":,]}");
    if (key === "" || !take(":")) expected("key: value");
    if (key === "__proto__") fail(RESERVED_KEY);
    return [key, value(depth)];
  }

  function value(depth: number): Node {
    checkLimit("levels of nesting", depth, origin);
    if (take("[")) return { type: "list", origin, items: sequence("]", () => value(depth + 1)) };
    if (take("{")) {
      const entries = sequence("}", () => entry(depth + 1));
      const seen = new Set<string>();
      for (const [key] of entries) {
        if (seen.has(key)) fail(`the key "${key}" is there twice. Remove one of the two.`);
        seen.add(key);
      }
      return mapNode(entries, origin);
    }
    if (/["']/.test(peek() ?? "")) return writtenNode(quoted(), origin);
    const word = bare(depth === 0 ? "," : ",]}");
    if (word === "" && depth > 0) expected("a value");
    return writtenNode(argumentScalar(word), origin);
  }

  const node = value(0);
  if (peek() === ",") {
    fail(`sweeps are not supported: start one run for each value. For a list, write [${text}]. ${QUOTE_HINT}`);
  }
  if (peek() !== undefined) expected("the end of the value");
  return node;
}
