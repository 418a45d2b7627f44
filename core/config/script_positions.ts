// Finds where the keys of a TypeScript config stand, without a compiler. It follows only what it can be sure of:
// object and array literals, from the default export down, and through top-level constants.
import type { KeyPath } from "../errors.ts";
import { LIMITS } from "./limits.ts";

interface Position {
  readonly line: number;
  readonly column: number;
}

interface Token extends Position {
  readonly text: string;
  /** The number of brackets around it; a bracket is outside itself. */
  readonly depth: number;
}

const TOKEN =
  /\s+|\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`|\.\.\.|[\p{L}\w$]+|[^]/gu;

/** The tokens of `source`; none if brackets do not pair up, as a regular expression in it can make it seem. */
function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let [line, lineStart, depth] = [1, 0, 0];
  for (const { 0: text, index } of source.matchAll(TOKEN)) {
    if (/^[)\]}]/.test(text)) depth--;
    if (!/^(\s|\/[/*])/.test(text)) tokens.push({ text, depth, line, column: index - lineStart + 1 });
    if (/^[([{]/.test(text)) depth++;
    line += text.split("\n").length - 1;
    if (text.includes("\n")) lineStart = index + text.lastIndexOf("\n") + 1;
  }
  return depth === 0 ? tokens : [];
}

/** The positions of keys and list entries below the default export, by their path as JSON. */
export function keyPositions(source: string): Map<string, Position> {
  const tokens = tokenize(source);
  const textAt = (i: number) => tokens[i]?.text ?? "";
  const positions = new Map<string, Position>();
  const constants = new Map<string, number>();
  let budget: number = LIMITS.values;

  /** The first token of each entry in the brackets that open at `open`, and the closing bracket. */
  function entriesAt(open: number): { starts: number[]; close: number } {
    const { depth } = tokens[open];
    const starts = [];
    let i = open + 1;
    for (; tokens[i]?.depth > depth; i++) {
      if (i === open + 1 || (textAt(i - 1) === "," && tokens[i - 1].depth === depth + 1)) starts.push(i);
    }
    return { starts, close: i };
  }

  /** Whether an expression ends before token `i`; otherwise, as in `[…].map(…)`, its value is not the literal. */
  function endsAt(i: number): boolean {
    return /^([,;)\]}]|\w+|)$/.test(textAt(i));
  }

  function visit(start: number, path: KeyPath, steps: number): void {
    if (steps > LIMITS["levels of nesting"] || budget-- < 0) return;
    const opening = textAt(start);
    if (opening === "defineConfig" && textAt(start + 1) === "(") return visit(start + 2, path, steps + 1);
    if (constants.has(opening) && endsAt(start + 1)) return visit(constants.get(opening)!, path, steps + 1);
    if (opening !== "{" && opening !== "[") return;
    const { starts, close } = entriesAt(start);
    if (!endsAt(close + 1)) return;
    for (const [index, i] of starts.entries()) {
      const { text, line, column } = tokens[i];
      // After a spread, positions in a list are unknown.
      if (text === "..." && opening === "[") return;
      const below = [...path, opening === "[" ? index : text.replace(/^["']|["']$/g, "")];
      positions.set(JSON.stringify(below), { line, column });
      visit(opening === "{" && textAt(i + 1) === ":" ? i + 2 : i, below, steps + 1);
    }
  }

  let declared: string | undefined;
  for (const [i, { text, depth }] of tokens.entries()) {
    if (depth > 0) continue;
    if (text === "const") declared = textAt(i + 1);
    if (text === "=" && declared !== undefined) {
      constants.set(declared, i + 1);
      declared = undefined;
    }
    if (text === "export" && textAt(i + 1) === "default") {
      positions.set("[]", { line: tokens[i].line, column: tokens[i].column });
      visit(i + 2, [], 0);
    }
  }
  return positions;
}
