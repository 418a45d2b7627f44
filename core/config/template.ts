// The syntax of interpolations: `${a.b}`, `${a.${b}}`, `${name:argument,argument}`, and `\${` for a literal `${`.
import type { Origin } from "../errors.ts";
import { checkLimit } from "./limits.ts";
import { MISSING_OR_ESCAPED } from "./tree.ts";

/** One `${…}`: a path to read, or a function to call. */
export type Interpolation =
  | { readonly path: Template }
  | { readonly name: string; readonly args: readonly { readonly text: Template; readonly quoted: boolean }[] };

/** Literal text and interpolations, in order. */
export type Template = readonly (string | Interpolation)[];

/** Written text that resolves to exactly `text`. */
export function escapeText(text: string): string {
  if (MISSING_OR_ESCAPED.test(text)) return `\\${text}`;
  return text.replace(/(?<!\\)(\\*)\$\{/g, (_, backslashes) => `${backslashes}${backslashes}\\\${`);
}

/** The parts of written text, or nothing if an interpolation is not closed. */
export function parseTemplate(text: string, origin: Origin): Template | undefined {
  if (MISSING_OR_ESCAPED.test(text)) return [text.slice(1)];
  let at = 0;
  let closed = true;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  }

  function partsUntil(stops: string, depth: number): Template {
    checkLimit("levels of nesting", depth, origin);
    const parts: (string | Interpolation)[] = [];
    let literal = "";
    while (at < text.length && !stops.includes(text[at])) {
      const opening = take(/(\\*)\$\{/y);
      if (!opening) {
        literal += take(/\\+|[^]/y)?.[0];
        continue;
      }
      // Backslashes before `${` pair up; one that is left over escapes it.
      literal += "\\".repeat(opening[1].length >> 1);
      if (opening[1].length % 2 === 1) {
        literal += "${";
      } else {
        parts.push(literal, interpolation(depth + 1));
        literal = "";
      }
    }
    return [...parts, literal].filter((part) => part !== "");
  }

  function argument(depth: number): { text: Template; quoted: boolean } {
    const quote = take(/\s*(["']?)/y)?.[1];
    const parts = [...partsUntil(quote || ",}", depth)];
    const last = parts.at(-1);
    if (quote) take(/["']\s*/y);
    else if (typeof last === "string") parts[parts.length - 1] = last.trimEnd();
    return { text: parts.filter((part) => part !== ""), quoted: Boolean(quote) };
  }

  function interpolation(depth: number): Interpolation {
    const name = take(/\s*([\w.-]+)\s*:/y)?.[1];
    const args = [];
    if (name !== undefined) {
      do args.push(argument(depth)); while (take(/,/y));
    }
    const result = name === undefined ? { path: partsUntil("}", depth) } : { name, args };
    if (!take(/\}/y)) closed = false;
    return result;
  }

  const parts = partsUntil("", 0);
  return closed ? parts : undefined;
}
