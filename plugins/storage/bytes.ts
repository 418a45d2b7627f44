// Amounts of bytes as people write and read them.
import * as v from "valibot";

const PREFIXES = " kmgt";
const AMOUNT = /^(\d+(?:\.\d+)?) *(?:([kmgt])(i?))?b$/i;

/** A field that holds a number of bytes, or text such as `500 MB` or `2GiB`. */
export function byteCount(): v.GenericSchema<number | string, number> {
  return v.pipe(
    v.union([v.number(), v.string()]),
    v.transform((amount) => typeof amount === "number" ? amount : parseBytes(amount)),
    v.check(
      (bytes) => Number.isSafeInteger(bytes) && bytes > 0,
      "expected a whole number of bytes above 0, or an amount such as 500MB or 2GiB",
    ),
  );
}

function parseBytes(amount: string): number {
  const [, count, prefix = " ", binary] = AMOUNT.exec(amount.trim()) ?? [];
  return Math.round(Number(count) * (binary ? 1024 : 1000) ** PREFIXES.indexOf(prefix.toLowerCase()));
}

/** Such as `1.5 GB`. */
export function formatBytes(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}
