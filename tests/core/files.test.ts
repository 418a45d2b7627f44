import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { readText, suggest } from "../../core/mod.ts";
import { scratch } from "../support/scratch.ts";

const read = (bytes) => readText(join(scratch({ "a.txt": bytes }), "a.txt"));

test("text reads the same however an editor saved it", async () => {
  const text = "größe: 1\r\nb: 2\r";
  const utf16 = (content) => Buffer.from(content, "utf16le");
  for (
    const bytes of [
      text,
      `\ufeff${text}`,
      utf16(text),
      utf16(`\ufeff${text}`),
      utf16(text).swap16(),
      utf16(`\ufeff${text}`).swap16(),
    ]
  ) {
    expect(await read(bytes)).toBe("größe: 1\nb: 2\n");
  }
});

test("a legacy code page is refused with its line, and a missing file is named", async () => {
  await expect(read(Buffer.from("a: 1\nb: größe\n", "latin1"))).rejects.toThrow(/a\.txt:2: this is not UTF-8/);
  await expect(readText("nowhere.txt")).rejects.toThrow("nowhere.txt: cannot read: no such file or folder");
});

test("a suggestion is the nearest name, or a list when none is near", () => {
  expect(suggest("Max_Epohcs", ["max_updates", "max_epochs"])).toBe('Did you mean "max_epochs"?');
  expect(suggest("batch_size", ["lr", "effective_batch_size"])).toBe('Did you mean "effective_batch_size"?');
  expect(suggest("zzzzzz", ["alpha", "beta"])).toBe("Known, nearest first: alpha, beta.");
});
