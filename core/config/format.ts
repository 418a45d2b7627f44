import { fileScalar } from "./scalars.ts";
import { escapeText } from "./template.ts";

// Narrow enough that YAML 1.1 and 1.2 readers all take it for text.
const BARE_TEXT = /^(?![yYnN]$)(?:[\p{L}_/]|\.\.?\/)[\p{L}\d_./+-]*(?: [\p{L}\d_./+-]+)*$/u;
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\ufeff\ufffe\uffff]/gu;

/**
 * YAML that loads to the same value and prints again unchanged. It keeps the order of keys, quotes text such as `yes`,
 * `1e-4` and `007`, escapes a literal `${` or `???`, and uses no anchors. Undefined entries of maps are left out.
 */
export function formatYaml(value: unknown): string {
  return (formatInline(value) ?? blockLines(value).join("\n")) + "\n";
}

function entriesOf(value: unknown): [string, unknown][] {
  return Object.entries(value as object).filter(([, child]) => child !== undefined);
}

function blockLines(value: unknown): string[] {
  if (Array.isArray(value)) {
    return value.flatMap((item) => {
      const inline = formatInline(item);
      return (inline === undefined ? blockLines(item) : [inline]).map((line, i) => (i === 0 ? "- " : "  ") + line);
    });
  }
  return entriesOf(value).flatMap(([key, child]) => {
    const inline = formatInline(child);
    if (inline !== undefined) return [`${formatText(key)}: ${inline}`];
    return [`${formatText(key)}:`, ...blockLines(child).map((line) => `  ${line}`)];
  });
}

/** The value on one line, unless it reads better as a block. */
function formatInline(value: unknown): string | undefined {
  if (value === null || value === undefined) return "null";
  if (typeof value === "boolean") return String(value);
  if (typeof value === "number") return formatNumber(value);
  if (typeof value === "string") return formatText(escapeText(value));
  if (Array.isArray(value)) {
    return value.every((item) => typeof item === "number") ? `[${value.map(formatNumber).join(", ")}]` : undefined;
  }
  const kind = Object.prototype.toString.call(value);
  if (kind !== "[object Object]") throw new TypeError(`formatYaml takes plain data, but got ${kind}.`);
  return entriesOf(value).length === 0 ? "{}" : undefined;
}

function formatNumber(value: number): string {
  if (Number.isNaN(value)) return ".nan";
  if (!Number.isFinite(value)) return value < 0 ? "-.inf" : ".inf";
  if (Object.is(value, -0)) return "-0.0";
  const text = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  // YAML 1.1 readers take an exponent only after a decimal point.
  return text.replace(/^(-?\d)e/, "$1.0e");
}

function formatText(text: string): string {
  if (BARE_TEXT.test(text) && fileScalar(text) === text) return text;
  if (/["\\]/.test(text) && text.search(UNPRINTABLE) < 0) return `'${text.replaceAll("'", "''")}'`;
  return JSON.stringify(text).replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
