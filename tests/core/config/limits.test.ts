import { expect, test } from "bun:test";
import { loadConfig } from "../../../core/config/mod.ts";
import { problemsOf, valueOf } from "./support.ts";

const range = (count, item) => Array.from({ length: count }, (_, i) => item(i));
const lines = (count, line) => range(count, line).join("\n");
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
const chain = (length) => `${lines(length, (i) => `k${i}: \${k${i + 1}}`)}\nk${length}: 1`;
const wide = `a: &a {${range(1000, (i) => `k${i}: 1`)}}\n`;

test.each([
  [
    "aliases that multiply",
    `k0: &k0 [1]\n${lines(30, (i) => `k${i + 1}: &k${i + 1} [${range(9, () => `*k${i}`)}]`)}`,
    "values",
  ],
  ["merges that multiply", wide + lines(1000, (i) => `m${i}: {<<: *a}`), "values"],
  [
    "interpolations that multiply",
    `k0: [1]\n${lines(30, (i) => `k${i + 1}: [${range(9, () => `'\${k${i}}'`)}]`)}`,
    "values",
  ],
  ["seeded copies that multiply", wide + lines(1000, (i) => `m${i}: \${seed:\${a},1}`), "values"],
  ["text that doubles", `k0: x\n${lines(60, (i) => `k${i + 1}: \${k${i}}\${k${i}}`)}`, "characters of text"],
  ["long text used often", `a: &a ${"x".repeat(100_000)}\nb: [${range(100, () => "*a")}]`, "characters of text"],
  ["deep brackets", `a: ${nested(100_000)}`, "levels of nesting"],
  ["one level too many", `a: ${nested(64)}`, "levels of nesting"],
  ["deep dashes", `a:\n${"- ".repeat(100_000)}1`, "levels of nesting"],
  ["depth through interpolations", `${lines(5000, (i) => `k${i}: ['\${k${i + 1}}']`)}\nk5000: 1`, "levels of nesting"],
  ["nested interpolations", `a: ${"${".repeat(100_000)}`, "levels of nesting"],
  ["a long chain", chain(101), "interpolations in a chain"],
  ["a large file", "#".repeat(4_000_001), "bytes in one file"],
  [
    "includes that multiply",
    Object.fromEntries(range(30, (i) => [`f${i}.yaml`, i < 29 ? `defaults: [f${i + 1}, f${i + 1}]` : ""])),
    "included files",
  ],
])("a config with %s is refused", async (_, files, limit) => {
  expect(await problemsOf(files)).toEqual([expect.stringMatching(`^\\w+.yaml.*at most [\\d,]+ ${limit};`)]);
});

test("deep overrides are refused", async () => {
  for (const argument of [`a=${nested(100_000)}`, `${"a.".repeat(100_000)}a=1`]) {
    expect(await problemsOf("", [argument])).toEqual([expect.stringContaining("levels of nesting")]);
  }
});

test("an object whose shared parts multiply is refused", async () => {
  const value = range(40, () => 0).reduce((inner) => ({ a: inner, b: inner }), {});
  await expect(loadConfig({ name: "object", value }, [])).rejects.toThrow("250,000 values");
});

test("a config at the limits loads", async () => {
  expect(JSON.stringify(await valueOf(`a: ${nested(63)}`))).toBe(`{"a":${nested(63)}}`);
  expect((await valueOf(chain(100))).k0).toBe(1);
});
