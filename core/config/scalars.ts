// What unquoted text means. Files and command lines differ, as they do in Hydra.
import type { Scalar } from "./tree.ts";

const DIGITS = String.raw`\d+(?:_\d+)*`;
const DECIMAL = new RegExp(String.raw`^[-+]?(?:${DIGITS}(?:\.(?:${DIGITS})?)?|\.${DIGITS})(?:[eE][-+]?\d+)?$`);

/** Digits that a number cannot hold stay text, so that an id or a seed is never rounded in silence. */
function decimalOrText(text: string): number | string {
  if (!DECIMAL.test(text)) return text;
  const number = Number(text.replaceAll("_", ""));
  return (/[.eE]/.test(text) ? Number.isFinite(number) : Number.isSafeInteger(number)) ? number : text;
}

/** Unquoted text in a YAML file. Dates and times such as `12:00:00` stay text. */
export function fileScalar(text: string): Scalar {
  if (/^(|~|null|Null|NULL)$/.test(text)) return null;
  if (/^(true|True|TRUE|yes|Yes|YES|on|On|ON)$/.test(text)) return true;
  if (/^(false|False|FALSE|no|No|NO|off|Off|OFF)$/.test(text)) return false;
  if (/^[-+]?\.(inf|Inf|INF)$/.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^\.(nan|NaN|NAN)$/.test(text)) return NaN;
  if (/^0(x[\da-fA-F]{1,13}|b[01]{1,53})$/.test(text)) return Number(text);
  return decimalOrText(text);
}

/** Unquoted text in an override or in the arguments of an interpolation. `yes` and `007` stay text. */
export function argumentScalar(text: string): Scalar {
  const word = text.toLowerCase();
  if (word === "null") return null;
  if (word === "true" || word === "false") return word === "true";
  if (/^[-+]?inf$/.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
  if (word === "nan") return NaN;
  return /^[-+]?0[\d_]/.test(text) ? text : decimalOrText(text);
}
