import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import * as fc from "fast-check";
import { EddyError } from "../../../core/mod.ts";
import { inspectFile, openZip } from "../../../plugins/formats/mod.ts";
import { encodeZip } from "../../../plugins/formats/zip/encode.ts";
import { file, fixture, FIXTURES, referenceValues } from "./support.ts";

const numRuns = Number(process.env.EDDY_FUZZ_RUNS ?? 150);
const NUMBERS = ["0", "-1", "1.5", "7", "255", "2147483648", "99999999999", "1e308", "nan", ""];

/** Changes to a file that is held as one character for each byte. */
const EDITS = [
  (text, at) => text.slice(0, at),
  (text, at, n) => text.slice(0, at) + String.fromCharCode(n) + text.slice(at + 1),
  (text, at, n) => text.slice(0, at) + (n % 2 ? "\xff\xff\xff\x7f" : "\0\0\0\0") + text.slice(at + 4),
  (text, at, n) => text.slice(0, at) + text.slice(at + n),
  (text, at, n) => text.slice(0, at + n) + text.slice(at),
  (text, at, n) => text.slice(0, at) + text.slice(at).replace(/\d+/, NUMBERS[n % NUMBERS.length]),
];

function damaged(bytes) {
  const edit = fc.noBias(fc.tuple(fc.nat(EDITS.length - 1), fc.nat(bytes.length), fc.nat(255)));
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) =>
    Buffer.from(edits.reduce((text, [kind, at, n]) => EDITS[kind](text, at, n), bytes.toString("latin1")), "latin1")
  );
}

async function fuzz(name, contents) {
  const path = file(name, "");
  let refusals = 0;
  const holds = async (bytes) => {
    writeFileSync(path, bytes);
    try {
      await inspectFile(path);
    } catch (error) {
      if (!(error instanceof EddyError && error.message.startsWith(path))) throw error;
      refusals++;
    }
  };
  await fc.assert(fc.asyncProperty(contents, holds), { seed: 1, numRuns, endOnFailure: true });
  expect(refusals).toBeGreaterThan(numRuns / 10);
}

test.each(Object.keys(referenceValues(FIXTURES)))("a damaged %s is read or refused by name", async (name) => {
  await fuzz(name, damaged(fixture(name)));
});

test("a damaged pickle in a sound archive is read or refused by name", async () => {
  const archive = await openZip(join(FIXTURES, "checkpoint_2.pt"));
  const [[name, [pickle]], ...others] = await Promise.all(
    archive.entries.map(async (entry) => [entry.name, [await entry.bytes()]]),
  );
  archive.close();
  expect(name).toEndWith("data.pkl");
  await fuzz(
    "a.pt",
    damaged(Buffer.from(pickle)).map((bytes) => Buffer.concat(encodeZip([[name, [bytes]], ...others]))),
  );
});
