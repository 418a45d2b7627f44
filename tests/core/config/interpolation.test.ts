import { expect, test } from "bun:test";
import process from "node:process";
import { load, problemsOf, valueOf, whereIs } from "./support.ts";

const base = "n: 2\npick: b\nnothing:\nmap: {b: 3, list: [x, 1.5]}\nlink: ${map}\n";
const map = { b: 3, list: ["x", 1.5] };

test.each([
  ["${n}", 2],
  ["${nothing}", null],
  ["${map}", map],
  ["'${ link.list.1 }'", 1.5],
  ["${map.list[0]}", "x"],
  ["${map.${pick}}", 3],
  ["${n}${n}", "22"],
  ["a/${pick}_${map.list}", "a/b_[x, 1.5]"],
  ["{a: 1, b: '${.a}', c: ['${..a}', '${...n}', '${.0}']}", { a: 1, b: 1, c: [1, 2, 1] }],
  ["\\${n} is ${n}", "${n} is 2"],
  ["C:\\runs\\\\${pick}\\x", "C:\\runs\\b\\x"],
  ["$5 {n} what???", "$5 {n} what???"],
  ["\\???", "???"],
  ["${oc.env:EDDY_UNSET, a b }", "a b"],
  ["${oc.env:EDDY_UNSET,3}", "3"],
  ["${oc.env:EDDY_UNSET,null}", null],
  ["${oc.env:EDDY_UNSET,}", ""],
  ["${oc.env:EDDY_UNSET,'a,}'}", "a,}"],
  ["${oc.env:EDDY_UNSET,${pick}/c}", "b/c"],
  ["${seed:${link},7}", { ...map, seed: 7 }],
  ["${seed:${map}, ${n}}", { ...map, seed: 2 }],
])("%s gives %j", async (text, expected) => {
  const value = await valueOf(`${base}x: ${text}`);
  expect(value.x).toEqual(expected);
  expect(value.map).toEqual(map);
});

test("text from the environment or an escape is not resolved again", async () => {
  process.env.EDDY_TEST_TEXT = "${n}";
  const value = await valueOf("a: ${oc.env:EDDY_TEST_TEXT,${absent}}\nb: \\${n}\nc: ${a} ${b}");
  delete process.env.EDDY_TEST_TEXT;
  expect(value.c).toBe("${n} ${n}");
});

test("a map may read its own entry through an interpolation of itself", async () => {
  const text = "model: {optim: '${optimizer}'}\noptimizer: {top: '${model.optim.lr}', lr: 1}";
  expect((await valueOf(text)).optimizer).toEqual({ top: 1, lr: 1 });
  expect((await valueOf(text, ["model.optim.lr=2"])).model.optim).toEqual({ top: 2, lr: 2 });
});

test("a seeded copy can be read into and overridden", async () => {
  const value = await valueOf(`${base}x: \${seed:\${map},7}\ny: \${x.seed}`, ["x.list.0=z"]);
  expect(value).toMatchObject({ map, x: { b: 3, list: ["z", 1.5], seed: 7 }, y: 7 });
});

test("a map merged over an interpolation patches its value, or replaces one that has none", async () => {
  const value = await valueOf({
    "main.yaml": "defaults: [base]\nlink: {b: 4}\nlost: {c: 5}\nnumber: {d: 6}",
    "base.yaml": `${base}lost: \${absent}\nnumber: \${n}`,
  });
  expect([value.map, value.link, value.lost, value.number]).toEqual([map, { ...map, b: 4 }, { c: 5 }, { d: 6 }]);
});

test("a relative interpolation in an alias is read where the alias stands", async () => {
  const value = await valueOf("a: &a {n: 1, m: '${.n}'}\nb: {<<: *a, n: 2}");
  expect([value.a.m, value.b.m]).toEqual([1, 2]);
});

test("no object occurs twice", async () => {
  const value = await valueOf("a: &a {list: []}\nb: *a\nc: ${a}");
  expect(new Set([value.a.list, value.b.list, value.c.list]).size).toBe(3);
});

test("origins follow interpolations, and every path read is recorded", async () => {
  const config = await load(`${base}x: \${link.list.1}\ny: a\${.pick}`);
  expect(["x", "link", "link.b", "y"].map((path) => whereIs(config, path)))
    .toEqual(["main.yaml:4:23", "main.yaml:4:1", "main.yaml:4:7", "main.yaml:7:1"]);
  expect(config.interpolated).toEqual([["map"], ["link", "list", 1], ["pick"]]);
});

test("problems are returned, causes first, with null at each of their paths", async () => {
  const { value, problems } = await load("early: ${root}/a\nroot: ???\nlist: [1, '${lits}']\nfine: ${list.0}");
  expect(value).toEqual({ early: null, root: null, list: [1, null], fine: 1 });
  expect(problems.map(({ path, origin }) => [path, origin.line])).toEqual([
    [["root"], 2],
    [["list", 1], 3],
    [["early"], 2],
  ]);
  expect(problems[2].message).toBe(problems[0].message);
});

test.each([
  ["???", "??? needs a value. Give one, as in x=VALUE."],
  ["${mpa.b}", '${mpa.b} leads nowhere: the top level has no key "mpa". Did you mean "map"?'],
  ["${link.lits}", 'map has no key "lits". Did you mean "list"?'],
  ["${map.list.2}", "map.list is a list of 2"],
  ["${n.a}", "n is 2, not a map"],
  ["${constructor}", "leads nowhere"],
  ["${..n}", "leads above the top"],
  ["${}", "is no path"],
  ["a${n", "is not closed"],
  ["${x}", "cycle: x → x."],
  ["${x.a}", "cycle: x → x."],
  ["${env:HOME}", 'Did you mean "oc.env"?'],
  ["${oc.env:EDDY_UNSET}", "the environment has no EDDY_UNSET"],
  ["${oc.env:A,b,c}", "quote a default with commas"],
  ["${seed:${n},1}", "seed takes a map and a whole number"],
  ["${seed:${seed:${map},1},2}", "has one"],
])("%s is a problem at its key", async (text, message) => {
  const problems = await problemsOf(`${base}x: ${text}`);
  expect(problems).toEqual([expect.stringContaining(message)]);
  expect(problems[0]).toStartWith("main.yaml:6:1: x: ");
});

test("a cycle is shown in full, and a map cannot hold itself", async () => {
  expect((await problemsOf("a: ${b}\nb: x${c}\nc: ${a}"))[0]).toContain("a → b → c → a");
  for (const text of ["${a}", "x${a}"]) {
    expect(await problemsOf(`a:\n  b: ${text}`)).toEqual([
      expect.stringMatching(/^main.yaml:2:3: a.b: .*contain itself/),
    ]);
  }
});
