import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cliOk } from "../support/cli.ts";
import { realData } from "../support/external.ts";

const folder = realData("formats");
const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));

/** `value` with its numbers allowed to differ in the ninth digit. */
function roughly(value) {
  if (typeof value === "number") return expect.closeTo(value, 9 - Math.log10(2 * Math.max(1, Math.abs(value))));
  if (typeof value !== "object") return value;
  return Array.isArray(value)
    ? value.map(roughly)
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, roughly(item)]));
}

function comparable({ reader: _reader, arrays, ...rest }) {
  return { ...rest, arrays: Object.fromEntries(arrays.map((array) => [`${array.association} ${array.name}`, array])) };
}

test.each(Object.keys(expected).map((name, at) => [name, at % 8 === 0 ? "deno" : "bun"]))(
  "inspect --json agrees with the reference reader on %s (%s)",
  async (name, runtime) => {
    const { stdout } = await cliOk("data", ["inspect", join(folder, name), "--json"], { runtime });
    const [found, wanted] = [comparable(JSON.parse(stdout)), comparable(expected[name])];
    expect(Object.keys(found.arrays).sort()).toEqual(Object.keys(wanted.arrays).sort());
    expect(found).toMatchObject(roughly(wanted));
  },
);
