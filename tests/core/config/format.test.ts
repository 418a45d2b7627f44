import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { parse } from "yaml";
import { formatYaml } from "../../../core/config/mod.ts";
import { valueOf } from "./support.ts";

const tricky = fc.constantFrom(
  ..."yes|No|y|null|~||1e-4|007|0o7|0x1F|1_0|.inf|12:00|2026-12-21|???|\\???|${a}|\\${a}|<<|-|a: b| #|'|\"|\\".split(
    "|",
  ),
  ..."\n|\r|\t| |\u0085|\u00a0|\u2028|\ufeff|\x7f|\0|\ud800|é|😀|---|.|./".split("|"),
);
const text = fc.oneof(tricky, fc.string(), fc.array(tricky, { maxLength: 4 }).map((parts) => parts.join("")));

function configs(strings) {
  const key = strings.filter((name) => name !== "__proto__" && name !== "defaults");
  const { map } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      strings,
      fc.double(),
      fc.integer(),
      fc.boolean(),
      fc.constant(null),
      tie("list"),
      tie("map"),
    ),
    list: fc.array(tie("value"), { maxLength: 4 }),
    map: fc.dictionary(key, tie("value"), { maxKeys: 5, noNullPrototype: true }),
  }));
  return map;
}

test("the printed form is plain block YAML in the order of the keys", () => {
  const shared = { lr: 1e-7 };
  expect(formatYaml({
    z: ["yes", "1e-4", "007", "${a}", "???", "C:\\x", "../a b/c.ply"],
    a: [{ kind: "a.B", optim: shared, gone: undefined }, [shared, []]],
    mean: [1, -0.5],
    none: {},
  })).toBe(
    String.raw`z:
  - "yes"
  - "1e-4"
  - "007"
  - '\$` + String.raw`{a}'
  - '\???'
  - 'C:\x'
  - ../a b/c.ply
a:
  - kind: a.B
    optim:
      lr: 1.0e-7
  - - lr: 1.0e-7
    - []
mean: [1, -0.5]
none: {}
`,
  );
});

test("a printed config loads to the same value and prints again unchanged", async () => {
  await fc.assert(
    fc.asyncProperty(configs(text), async (value) => {
      const printed = formatYaml(value);
      const loaded = await valueOf(printed);
      expect(loaded).toEqual(value);
      expect(formatYaml(loaded)).toBe(printed);
    }),
    { seed: 1, numRuns: 400 },
  );
});

test("readers of YAML 1.1 and 1.2 get the same value", () => {
  const unescaped = text.filter((string) => !/\$\{|\?\?\?|<</.test(string));
  fc.assert(
    fc.property(configs(unescaped), fc.constantFrom("1.1", "1.2"), (value, version) => {
      expect(parse(formatYaml(value), { version })).toEqual(value);
    }),
    { seed: 1, numRuns: 400 },
  );
});

test("what is not plain data is refused rather than printed as an empty map", () => {
  expect(() => formatYaml({ a: new Set([1]) })).toThrow("plain data");
});
