import { ConfigError, type Origin } from "../errors.ts";
import { childrenOf, type Node } from "./tree.ts";

/** The most that a config may hold. */
export const LIMITS = {
  "bytes in one file": 4_000_000,
  "values": 250_000,
  "characters of text": 8_000_000,
  "levels of nesting": 64,
  "interpolations in a chain": 100,
  "included files": 1_000,
} as const;

/** Later problems get no nearest name: seeking it for each of thousands would take minutes. */
export const MOST_SUGGESTIONS = 50;

/** Refuses the config if `count` is past the named limit. */
export function checkLimit(limit: keyof typeof LIMITS, count: number, origin: Origin): void {
  if (count <= LIMITS[limit]) return;
  const message = `a config may have at most ${LIMITS[limit].toLocaleString("en-US")} ${limit}; this one has more.`;
  throw new ConfigError([{ origin, message }]);
}

interface Size {
  values: number;
  characters: number;
  levels: number;
}

// Shared nodes are measured once, so a few lines that would expand to billions of values are refused at once.
const sizes = new WeakMap<Node, Size>();

/** The size of `node` with every shared part written out; refuses the config if that is past a limit. */
export function checkSize(node: Node): Readonly<Size> {
  if (node.type === "scalar" || node.type === "pending") {
    const text = "text" in node ? node.text : "value" in node ? String(node.value) : "";
    return { values: 1, characters: text.length, levels: 0 };
  }
  const known = sizes.get(node);
  if (known) return known;
  const size = { values: 1, characters: 0, levels: 1 };
  for (const [key, child] of childrenOf(node)) {
    const part = checkSize(child);
    size.values += part.values;
    size.characters += part.characters + (typeof key === "string" ? key.length : 0);
    size.levels = Math.max(size.levels, part.levels + 1);
  }
  checkLimit("values", size.values, node.origin);
  checkLimit("characters of text", size.characters, node.origin);
  checkLimit("levels of nesting", size.levels, node.origin);
  sizes.set(node, size);
  return size;
}
