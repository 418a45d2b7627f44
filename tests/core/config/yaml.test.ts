import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { Buffer } from "node:buffer";
import { join, relative } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { loadConfig, readYaml } from "../../../core/config/mod.ts";
import { ConfigError } from "../../../core/errors.ts";
import { scratch } from "../../support/scratch.ts";
import { load, problemsOf, valueOf, whereIs } from "./support.ts";

test.each([
  ["[5.0e-5, 1e-4, 2.5e02, 1., .5, -3E+2, -.inf]", [5e-5, 1e-4, 250, 1, 0.5, -300, -Infinity]],
  ["[0, -7, +3, 1_000, 0x1F, 0b11, 010]", [0, -7, 3, 1000, 31, 3, 10]],
  ["[yes, no, On, OFF, true, False]", [true, false, true, false, true, false]],
  ["[~, null, NULL]", [null, null, null]],
  ["", null],
  ["[y, n, None, nan, '1', \"no\", 1.2.3]", ["y", "n", "None", "nan", "1", "no", "1.2.3"]],
  ["[2026-12-21, 12:00:00, 12345678901234567890]", ["2026-12-21", "12:00:00", "12345678901234567890"]],
  ["<some words>  # why", "<some words>"],
  ["[1.5,]", [1.5]],
  ["[\n1, [\n2],\n]", [1, [2]]],
  ["|\n  1\n", "1\n"],
  ["[!!str 5, !!float '1', !!python/tuple [1]]", ["5", 1, [1]]],
  ["!!set\n  b: null\n  a: null", ["b", "a"]],
  ["{on: 1, 1.0: 2, null: 3, '<<': 4}", { "on": 1, "1.0": 2, "null": 3, "<<": 4 }],
])("%j reads as %j", async (text, expected) => {
  expect((await valueOf(`x: ${text}`)).x).toEqual(expected);
});

test("own keys beat merged ones, and the first merged map beats the second", async () => {
  const config = await load("a: &a {x: 1, y: 2}\nb: &b {y: 3, z: 4}\nc:\n  x: 0\n  <<: [*a, *b]\nd: *a", ["d.x=9"]);
  expect(config.value).toEqual({ a: { x: 1, y: 2 }, b: { y: 3, z: 4 }, c: { x: 0, y: 2, z: 4 }, d: { x: 9, y: 2 } });
  expect(whereIs(config, "c.z")).toBe("main.yaml:2:14");
});

const text = "# about\nname: größe\nlr: 1e-4\n";
test.each([
  ["a BOM and CRLF", "main.yaml", "\ufeff" + text.replaceAll("\n", "\r\n")],
  ["UTF-16", "main.yaml", Buffer.from("\ufeff" + text, "utf16le")],
  ["a name in capitals", "My Run.YML", text],
  ["document marks", "main.yaml", `%YAML 1.1\n---\n${text}---\n`],
  ["JSON with tabs", "main.json", '{\n\t"name":"größe",\n\t"lr":1e-4\n}'],
])("a file with %s reads like a clean one", async (_, name, content) => {
  const config = await load({ [name]: content });
  expect(config.value).toEqual({ name: "größe", lr: 1e-4 });
  expect(config.originOf(["lr"]).column).toBe(name.endsWith("json") ? 2 : 1);
});

test.each([
  ["a:\n\tb: 1", "main.yaml:2:1: this line is indented with a tab"],
  ["a:\n\u00a0\u00a0b: 1", "no-break or invisible space"],
  ["a:\n  b: 1\n  c:\u00a02", "main.yaml:3:3: there is a no-break"],
  ["a:\n  - b:\u00a02", "main.yaml:2:5: a.0: there is a no-break"],
  ['a: 1\nb: "x\nc: 3\nd: 4\n', 'main.yaml:2:4: Missing closing "quote'],
  ["```yaml\n# run\na: 1\n```\n", "belongs to Markdown"],
  ["]\n]\n]", "main.yaml:1:1: "],
  ["a: 1\n---\nb: 2", "main.yaml:2:1: a second YAML document"],
  ["a:\n  b: 1\n  b: 2", "main.yaml:3:3: a.b: this key is already on line 2"],
  ["a: 1\n  b: 2", "Check the indentation"],
  ["a: [1, 2\nb: 3", "main.yaml:2:1: "],
  ['a: "C:\\data"', "in 'single quotes'"],
  ["a: [${b}]", "an interpolation needs quotes"],
  ["a: &base 1\nb: *bsae", 'main.yaml:2:1: b: no anchor &bsae is complete before this alias. Did you mean "base"?'],
  ["a: &a [*a]", "no anchor &a is complete"],
  ["a: {<<: 1}", "only maps can be merged"],
  ["a: !!python/object/apply:os.getcwd []", "a config is plain data"],
  ["a: !!int x", '"x" is no !!int'],
  ["[a]: 1", "a key must be a name"],
  ["a:\n  __proto__: {x: 1}", "main.yaml:2:3: a.__proto__: "],
  [Buffer.from("a: 1\nb: größe", "latin1"), "main.yaml:2: this is not UTF-8 text"],
])("mistake %# in a file gets one message", async (content, message) => {
  expect(await problemsOf({ "main.yaml": content })).toEqual([expect.stringContaining(message)]);
});

test("a path that is no config file is a config error", async () => {
  const folder = scratch({ "train.yaml": "", "notes.txt": "" });
  for (
    const [name, message] of [["trian.yaml", 'Did you mean "train.yaml"?'], [".", "a folder"], ["notes.txt", ".yml"]]
  ) {
    const error = await loadConfig(join(folder, name), []).catch((error) => error);
    expect(error).toBeInstanceOf(ConfigError);
    expect(error.message).toContain(message);
  }
});

test("a file below the working directory is named relative to it", async () => {
  const path = fileURLToPath(new URL("../../../package.json", import.meta.url));
  const config = await loadConfig(path, []);
  expect(config.originOf(["name"]).source).toBe(relative(process.cwd(), path));
  expect(join(config.folder, "package.json")).toBe(path);
});

test("readYaml reads scalars and interpolations, but composes nothing", async () => {
  const folder = scratch({ "a.yaml": "defaults: [b]\nlr: 1e-4\ntop: ${lr}", "empty.yaml": "", "open.yaml": "a: ???" });
  expect(await readYaml(join(folder, "a.yaml"))).toEqual({ defaults: ["b"], lr: 1e-4, top: 1e-4 });
  expect(await readYaml(join(folder, "empty.yaml"))).toBeNull();
  await expect(readYaml(join(folder, "open.yaml"))).rejects.toBeInstanceOf(ConfigError);
});

test("any text in a file or an override gives a value or a config error", async () => {
  const words =
    "a|b|0|.|: |:|- |? |\n|\n  |\t| |[|]|{|}|,|'|\"|\\|${|${a}|???|&a |*a|<<|!!set |#|---|defaults|seed:|@|/";
  const noise = fc.array(fc.constantFrom(...words.split("|")), { maxLength: 14 }).map((parts) => parts.join(""));
  const lead = fc.constantFrom("a=", "+b=", "~a", "a.", "++b.0");
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("", "a: ", "defaults: "), noise, lead, noise, async (start, text, key, value) => {
      for (const problems of [await problemsOf(start + text), await problemsOf("a: [1]\nb: ${a}", [key + value])]) {
        if (problems.length > 0) expect(problems[0]).toMatch(/^(main.yaml:\d+:\d+: |override ")/);
      }
    }),
    { seed: 1, numRuns: 500 },
  );
});
