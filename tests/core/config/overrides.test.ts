import { expect, test } from "bun:test";
import { load, problemsOf, valueOf, whereIs } from "./support.ts";

const base = `
seed: 1
unset:
open: ???
optimizer: {lr: 0.1, decay: 0, betas: [0.9, 0.99]}
model:
  optimizer_config: \${optimizer}
callbacks:
  - {kind: Save, every: 1}
  - {kind: Loss}
trainer:
  callbacks: \${callbacks}
`;
const [save, loss] = [{ kind: "Save", every: 1 }, { kind: "Loss" }];
const optimizer = { lr: 0.1, decay: 0, betas: [0.9, 0.99] };
const after = async (...overrides) => (await load(base, overrides)).value;

test.each([
  ["null", null],
  ["True", true],
  ["1e-4", 1e-4],
  ["-.5", -0.5],
  ["1_000", 1000],
  ["-inf", -Infinity],
  ["", ""],
  ['"0"', "0"],
  ["'a,b=c'", "a,b=c"],
  [String.raw`"a\"b"`, 'a"b'],
  [String.raw`"C:\new, old\"`, "C:\\new, old\\"],
  [String.raw`a\,b`, "a,b"],
  ["[]", []],
  ["[1, a b, [null, 'x]'],]", [1, "a b", [null, "x]"]]],
  ["{a:1, b: {'c d': [C:\\x]}}", { a: 1, b: { "c d": ["C:\\x"] } }],
  ["[${seed},x${seed}]", [1, "x1"]],
  ["${oc.env:EDDY_UNSET,a}", "a"],
])("the value %s reads as %j", async (text, expected) => {
  expect((await valueOf("seed: 1", [`+x=${text}`])).x).toEqual(expected);
});

test.each([
  String.raw`C:\Users\new\My Data (2)\t`,
  String.raw`\\server\share` + "\\",
  "../runs/cp=E10_U7890/it's #1",
  "2026-12-21_ab1cd",
  "1e5ab",
  "1e999",
  "007",
  "12345678901234567890",
  "yes",
  "12:00:00",
  "~/data",
  "größe: 模型",
])("%s stays text", async (text) => {
  expect((await valueOf("x: 1", [`x=${text}`])).x).toBe(text);
});

test("a list of devices is no sweep, with or without its quotes", async () => {
  for (const argument of ["devices=0,1", "+devices=0,1", 'devices="0,1"']) {
    expect(await valueOf("", [argument])).toEqual({ devices: "0,1" });
  }
});

test.each([
  [["seed=5", "seed=6"], "seed", 6],
  [["++seed=5"], "seed", 5],
  [["++a.b=1", "++a.b=2"], "a", { b: 2 }],
  [["+unset=3"], "unset", 3],
  [["+open.a=3"], "open", { a: 3 }],
  [["~seed"], "seed", undefined],
  [["optimizer={lr: 1, betas: [0]}"], "optimizer", { lr: 1, decay: 0, betas: [0] }],
  [["optimizer={}"], "optimizer", {}],
  [["~optimizer", "+optimizer={lr: 1}"], "optimizer", { lr: 1 }],
  [["callbacks.1.kind=X"], "callbacks", [save, { kind: "X" }]],
  [["callbacks[-1].kind=X"], "callbacks", [save, { kind: "X" }]],
  [["+callbacks.2={kind: X}"], "callbacks", [save, loss, { kind: "X" }]],
  [["+callbacks.2.kind=X", "~callbacks.0"], "callbacks", [loss, { kind: "X" }]],
  [["+unset.0={kind: X}"], "unset", [{ kind: "X" }]],
])("%j changes %s", async (overrides, key, expected) => {
  expect((await after(...overrides))[key]).toEqual(expected);
});

test("an override below an interpolation changes only that place", async () => {
  const config = await load(base, [
    "model.optimizer_config.lr=1",
    "model.optimizer_config.betas.0=0.5",
    "~trainer.callbacks.0",
    "+trainer.callbacks.1={kind: X}",
  ]);
  expect(config.value).toMatchObject({ optimizer, callbacks: [save, loss] });
  expect(config.value.model.optimizer_config).toEqual({ lr: 1, decay: 0, betas: [0.5, 0.99] });
  expect(config.value.trainer.callbacks).toEqual([loss, { kind: "X" }]);
  expect(whereIs(config, "model.optimizer_config.lr")).toBe('override "model.optimizer_config.lr=1"');
  expect(whereIs(config, "model.optimizer_config.decay")).toBe("main.yaml:5:22");
});

test("the rest of a changed copy follows the original, whatever the order of overrides", async () => {
  const overrides = ["model.optimizer_config.lr=1", "optimizer.lr=2", "~optimizer.betas", "+optimizer.clip=3"];
  for (const order of [overrides, overrides.toReversed()]) {
    expect((await after(...order)).model.optimizer_config).toEqual({ lr: 1, decay: 0, clip: 3 });
  }
});

test("only plain overrides record the keys that they create", async () => {
  const { created } = await load(base, [
    "seed=2",
    "run_id=a",
    "slurm.mem=4G",
    "unset.x=1",
    "+a=1",
    "++b=1",
    "gone=1",
    "~gone",
    "optimizer={lr: 1, clip: 1}",
    "model.optimizer_config.lrr=1",
  ]);
  expect(created.map((path) => path.join("."))).toEqual(
    ["run_id", "slurm", "slurm.mem", "unset.x", "optimizer.clip", "model.optimizer_config.lrr"],
  );
});

test.each([
  ["seed", "write key=value"],
  ["=1", "write key=value"],
  ["--seed=1", "write key=value"],
  ["seed=1,2", "sweeps are not supported"],
  ["seed=range(1,3)", "sweeps are not supported"],
  ["seed=[1],[2]", "sweeps are not supported"],
  ["seed=[1,2", "expected a comma or ] at the end"],
  ["seed=[1,,2]", "expected a value before ,2]"],
  ["seed=[old] runs", "expected the end of the value before runs"],
  ["seed={a}", "expected key: value"],
  ["seed={a:1,a:2}", 'the key "a" is there twice'],
  ["seed='a", "is not closed"],
  ["~seed=1", "Write ~seed."],
  ["~sed", 'sed: there is nothing to delete. Did you mean "seed"?'],
  ["~model.optimizer_config.decya", 'Did you mean "decay"?'],
  ["~callbacks.2", "The list has 2 entries"],
  ["+seed=2", "seed: this already has a value"],
  ["+model.optimizer_config.lr=2", "model.optimizer_config.lr: this already has a value"],
  ["+callbacks.0={kind: X}", "give the length of the list"],
  ["+callbacks.3={kind: X}", "write +callbacks.2=VALUE"],
  ["callbacks.2.every=1", "The list has 2 entries"],
  ["callbacks.Save.every=1", '"Save" is none of them'],
  ["seed.x=1", 'seed: this is 1, which has no key "x"'],
  ["a..b=1", "is no key path"],
  ["defaults=[a]", "group=option"],
  ["__proto__.x=1", "meaning of its own"],
  ["a={__proto__: {x: 1}}", "meaning of its own"],
])("%s is refused", async (argument, message) => {
  const problems = await problemsOf(base, [argument]);
  expect(problems).toEqual([expect.stringContaining(message)]);
  expect(problems[0]).toStartWith(`override "${argument}": `);
});

test("all wrong overrides are reported at once", async () => {
  expect(await problemsOf(base, ["a=1,2", "~sed", "+model.optimizer_config.lr=2"])).toHaveLength(3);
});

test("names of object methods are ordinary keys", async () => {
  const value = await valueOf("toString: 1", ["constructor.prototype.x=${toString}"]);
  expect(JSON.stringify(value)).toBe('{"toString":1,"constructor":{"prototype":{"x":1}}}');
  expect({}.x).toBeUndefined();
});
