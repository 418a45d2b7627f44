import { expect, test } from "bun:test";
import { load, problemsOf, valueOf, whereIs } from "./support.ts";

const project = {
  "main.yaml": `name: run_\${model.name}_\${model.dim}
defaults:
  - model: ???
  - tracker: ??
  - optimizer: adamw
  - callbacks: usual
  - _self_
seed : 1   # a comment
`,
  "model/upt.yaml": "name: upt\ndim: 192\nheads: [1, 2]\noptimizer_config: ${optimizer}\n",
  "model/transolver++.yaml": "defaults: [upt]\nname: plus\nheads: [3]\n",
  "model/big/wide.yaml": "defaults: [common]\nname: wide\n",
  "model/big/common.yaml": "dim: 1024\n",
  "optimizer/adamw.yaml": "lr: 5.0e-5\nschedule:\n  top: ${model.optimizer_config.lr}\n",
  "optimizer/lion.YML": "kind: Lion\nlr: 1e-4\n",
  "tracker/disabled.yaml": "null\n",
  "tracker/board.yaml": "entity: <your name>\n",
  "callbacks/usual.yaml": "- kind: Save\n- kind: Loss\n  dim: ${model.dim}\n",
  "experiment/car/upt.yaml": `# @package _global_
defaults:
  - override /model: upt
  - override /tracker: board
  - override /optimizer: lion
seed: 2
model:
  dim: 64
`,
  "experiment/car/quiet.yaml": "# @package _global_\ndefaults:\n  - upt\n  - override /tracker: null\n",
  "experiment/car/lost.yaml": "# @package _global_\ndefaults:\n  - override /model: gone\n  - override /tracker: board",
};
const chosen = ["model=upt", "tracker=disabled"];

const [a, b, c] = [{ a: 1, who: "a" }, { b: 2, who: "b" }, { who: "c" }];
const tree = (main, files = {}) => ({
  "main.yaml": main,
  "g/a.yaml": "a: 1\nwho: a",
  "g/b.yaml": "b: 2\nwho: b",
  "g/c.yaml": "who: c",
  ...files,
});
const global = (text) => `# @package _global_\n${text}`;

test("groups merge in the order of the defaults list, and keys keep their written order", async () => {
  const optimizer = { lr: 5e-5, schedule: { top: 5e-5 } };
  expect(JSON.stringify(await valueOf(project, chosen))).toBe(JSON.stringify({
    model: { name: "upt", dim: 192, heads: [1, 2], optimizer_config: optimizer },
    tracker: {},
    optimizer,
    callbacks: [{ kind: "Save" }, { kind: "Loss", dim: 192 }],
    name: "run_upt_192",
    seed: 1,
  }));
});

test("an experiment swaps options in place and patches values", async () => {
  const value = await valueOf(project, ["+experiment/car=upt"]);
  expect(Object.keys(value)).toEqual(["model", "tracker", "optimizer", "callbacks", "name", "seed"]);
  expect(value).toMatchObject({ name: "run_upt_64", seed: 2, tracker: { entity: "<your name>" } });
  expect(value.optimizer).toEqual({ kind: "Lion", lr: 1e-4 });
});

test("bases come first, then the file, then the command line, and each value knows its origin", async () => {
  const config = await load({
    "main.yaml": "defaults: [first, second]\nc: file\nd: file\nlist: [3]",
    "first.yaml": "a: first\nb: first\nc: first\nd: first\nlist: [1, 2]",
    "second.yaml": "b: second\nc: second",
  }, ["d=typed"]);
  expect(config.value).toEqual({ a: "first", b: "second", c: "file", d: "typed", list: [3] });
  expect(["a", "b", "c", "d", "list.0", "list.5", "absent.key"].map((path) => whereIs(config, path))).toEqual([
    "first.yaml:1:1",
    "second.yaml:1:1",
    "main.yaml:2:1",
    'override "d=typed"',
    "main.yaml:4:8",
    "main.yaml:4:1",
    "main.yaml:1:1",
  ]);
});

test("each entry of a plugins list names the file that wrote it", async () => {
  const config = await load({ "main.yaml": "defaults: [e: x]", "e/x.yaml": global("plugins:\n  - ./mine.ts") });
  expect(whereIs(config, "plugins.0")).toBe("e/x.yaml:3:5");
});

test.each([
  [["+experiment/car=upt", "optimizer=adamw"], "optimizer", { lr: 5e-5, schedule: { top: 5e-5 } }],
  [["+experiment/car=quiet"], "tracker", undefined],
  [["+experiment/car=lost", "model=upt"], "name", "run_upt_192"],
  [["model=transolver++", "tracker=board"], "name", "run_plus_192"],
  [["model=big/wide", "tracker=board", "optimizer=lion"], "model", { dim: 1024, name: "wide" }],
  [["model=upt", "~tracker"], "tracker", undefined],
  [["model=upt", "tracker=null"], "tracker", undefined],
  [["model=upt", "tracker=board", "tracker=disabled"], "tracker", {}],
  [[...chosen, "callbacks=[]"], "callbacks", []],
  [[...chosen, "optimizer={lr: 1}"], "optimizer", { lr: 1, schedule: { top: 1 } }],
])("the command line %j settles %s", async (overrides, key, expected) => {
  expect((await valueOf(project, overrides))[key]).toEqual(expected);
});

test.each([
  ["_self_ first lets a base win", tree("defaults: [_self_, g@_here_: a]\nwho: me"), [], a],
  ["??? keeps the value of a base", tree("defaults: [g: a]\ng:\n  who: ???"), [], { g: a }],
  ["a file swaps its base's slot", tree("defaults: [x, override g: b]", { "x.yaml": "defaults: [g: a]" }), [], {
    g: b,
  }],
  [
    "an outer override beats an inner one",
    tree("defaults: [g: a, override g: b]", { "e/x.yaml": global("defaults: [override /g: c]") }),
    ["+e=x"],
    { g: b },
  ],
  [
    "a later override beats an earlier one",
    tree("defaults: [g: a, e: x, f: x]", {
      "e/x.yaml": global("defaults: [override /g: b]"),
      "f/x.yaml": global("defaults: [override /g: c]"),
    }),
    [],
    { g: c },
  ],
  ["a placed slot is apart from the plain one", tree("defaults: [g: a, /g@x.y: a]"), ["g=b"], { g: b, x: { y: a } }],
  ["a placed slot is chosen by its full name", tree("defaults: [g@x: a]"), ["g@x=b", "+g@y=c"], { x: b, y: c }],
  [
    "groups nest below their file",
    tree("defaults: [m: x]", {
      "m/x.yaml": "defaults: [enc: small, /g: a, /g@_here_: b, /g@_global_.top: c]",
      "m/enc/large.yaml": "n: 2",
    }),
    ["m/enc=large", "g@m.g=c"],
    { m: { enc: { n: 2 }, g: c, ...b }, top: c },
  ],
  [
    "a header places a file and what it includes",
    tree("defaults: [h: x]", { "h/x.yaml": "# about\n\n# @package p.q\ndefaults: [y]", "h/y.yaml": "n: 1" }),
    [],
    { p: { q: { n: 1 } } },
  ],
  ["@key beats a header", tree("defaults: [h@k: x]", { "h/x.yaml": "# @package p\nn: 1" }), [], { k: { n: 1 } }],
  ["_group_ is the usual place", tree("defaults: [h: x]", { "h/x.yaml": "# @package _group_\n[1]" }), [], { h: [1] }],
  ["a later comment is no header", tree("x: 1\n# @package p"), [], { x: 1 }],
  ["a file is included by its path", tree("defaults: [g/a.yaml, g/b@k]"), [], { g: a, k: b }],
  ["a base may lie above the root", { "c/main.yaml": "defaults: [../base]", "base.yaml": "x: 1" }, [], { x: 1 }],
  ["several options merge", tree("defaults:\n  - g: [a, c]"), [], { g: { ...a, ...c } }],
  ["several options are chosen", tree("defaults: [g: a]"), ["g=[c,b]"], { g: b }],
  ["an option is named like a number", tree("defaults: [g: a]", { "g/1e-4.yaml": "who: c" }), ["g=1e-4"], { g: c }],
  ["an optional option may be absent", tree("defaults: [optional g: local]"), [], {}],
  ["an empty slot is filled", tree("defaults: [g: null]"), ["g=a"], { g: a }],
  ["a folder that no list names leaves its key a value", tree("g: 1"), ["g=disabled"], { g: "disabled" }],
  ["a base may be included twice", tree("defaults: [x, x]", { "x.yaml": "defaults: [g: a]" }), ["g=b"], { g: b }],
])("%s", async (_, files, overrides, expected) => {
  expect(await valueOf(files, overrides)).toEqual(expected);
});

test("every open choice is reported with its options", async () => {
  expect(await problemsOf(project)).toEqual([
    "main.yaml:3:5: model: choose an option with model=OPTION. The options are: big/common, big/wide, transolver++, upt.",
    "main.yaml:4:5: tracker: choose an option with tracker=OPTION. The options are: board, disabled.",
  ]);
});

test("problems of several files and overrides come at once, in reading order", async () => {
  const files = tree("defaults:\n  - bsae\n  - g: bad\n  - modle: x\n  - h: y", {
    "base.yaml": "",
    "g/bad.yaml": "a: 1\na: 2",
    "model/x.yaml": "",
    "h/small.yaml": "",
  });
  expect(await problemsOf(files, ["oops", "h=smal"])).toEqual([
    expect.stringMatching(/^g\/bad.yaml:2:1: a: this key is already on line 1/),
    expect.stringMatching(/^main.yaml:2:5: .*no YAML file "bsae". Did you mean "base"\?/),
    'main.yaml:4:5: modle: there is no folder modle. Did you mean "model"?',
    'override "h=smal": h: h has no option "smal". Did you mean "small"?',
    expect.stringMatching(/^override "oops": write key=value/),
  ]);
});

test.each([
  [project, [...chosen, "experiment/car=upt"], "To add it, write +experiment/car=upt."],
  [project, [...chosen, "+experiment/cra=upt"], 'Did you mean "experiment/car"?'],
  [project, [...chosen, "+optimizer=lion"], "already listed at main.yaml:5:5. Drop the +"],
  [tree(""), ["+g=d"], 'g has no option "d"'],
  [tree("defaults: [optional g: local]"), ["g=d"], 'g has no option "d"'],
  [tree("defaults: [g: a, g: b]"), [], "main.yaml:1:18: g is already listed at main.yaml:1:12."],
  [tree("defaults: [override g: a]"), [], 'drop the word "override"'],
  [tree("defaults: [g: a, e: x]", { "e/x.yaml": "defaults: [override /g: b]" }), [], '"# @package _global_"'],
  [tree("defaults: [e: x, g: a]", { "e/x.yaml": global("defaults: [override /g: b]") }), [], "Move it up"],
  [tree("defaults: [x]", { "x.yaml": "defaults: [main]" }), [], "cycle: main.yaml → x.yaml → main.yaml."],
  [tree("defaults: [g]"), [], 'write "g: OPTION"'],
  [tree("defaults: [overide g: a]"), [], 'main.yaml:1:12: defaults.0: "overide" cannot stand before a group. Did'],
  [tree("defaults: [_self_, _self_]"), [], "defaults.1: _self_ is there twice"],
  [tree("defaults:\n  g: a"), [], "defaults: this must be a list"],
  [tree("defaults:\n  - g: a\n    h: b"), [], "defaults.0: an entry is one of"],
  [tree("defaults:\n  - g: ${x}"), [], "without interpolation"],
  [tree("defaults: [g@__proto__: a]"), [], "__proto__"],
  [tree("- 1"), [], "but it holds a list"],
  [tree("seed:1"), [], "but it holds a single value"],
])("composition mistake %# gets one message with the mend", async (files, overrides, message) => {
  expect(await problemsOf(files, overrides)).toEqual([expect.stringContaining(message)]);
});
