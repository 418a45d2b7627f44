import { expect, test } from "bun:test";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { loadConfig } from "../../../core/config/mod.ts";
import { scratch } from "../../support/scratch.ts";
import { load, problemsOf, valueOf, whereIs } from "./support.ts";

const script = `// model: { dim: in a comment
const defineConfig = <T>(config: T): T => config;
const optimizer: { lr: number } = {
  lr: 1e-4,
};
const extra = [{ kind: "Extra" }];
export default defineConfig({
  name: "dim: {",
  optimizer,
  callbacks: [
    { kind: "Save", dim: 1 },
    { "kind": "Loss", gone: undefined },
    ...extra,
  ],
  model: {
    dim: Math.max(32, 64),
    optim: "\${optimizer}",
    sizes: [2, 1].toSorted(),
  },
});
`;

test("a TypeScript config gives the same value as its YAML twin", async () => {
  const yaml = `name: "dim: {"
optimizer: {lr: 1e-4}
callbacks: [{kind: Save, dim: 1}, {kind: Loss}, {kind: Extra}]
model: {dim: 64, optim: "\${optimizer}", sizes: [1, 2]}`;
  const overrides = ["optimizer.lr=1", "~callbacks.0"];
  const value = await valueOf({ "main.ts": script }, overrides);
  expect(value).toStrictEqual(await valueOf(yaml, overrides));
  expect(value.model.optim).toEqual({ lr: 1 });
});

test("keys of literals have their line, and computed values that of the nearest such key", async () => {
  const config = await load({ "main.ts": script });
  const paths = ["model.dim", "callbacks.1.kind", "model.optim.lr", "callbacks.2.kind", "model.sizes.0", "absent"];
  expect(paths.map((path) => whereIs(config, path).replace("main.ts:", "")))
    .toEqual(["16:5", "12:7", "4:3", "10:3", "18:5", "7:1"]);
});

test("a TypeScript config can build on YAML files", async () => {
  const files = { "main.ts": 'export default { defaults: [{ g: "a" }] };', "g/b.yaml": "x: 1" };
  expect(await valueOf(files, ["g=b"])).toEqual({ g: { x: 1 } });
});

test("whatever is not plain data is named by its key", async () => {
  const text = "export default {\n  a: () => 1,\n  b: [new Date()],\n  c: 1n,\n  ['__proto__']: 1,\n};";
  expect(await problemsOf({ "main.ts": text })).toEqual([
    expect.stringContaining("main.ts:1:1: __proto__: "),
    expect.stringContaining("main.ts:2:3: a: this is a function"),
    expect.stringContaining("main.ts:3:7: b.0: this is an instance of Date"),
    expect.stringContaining("main.ts:4:3: c: this is a bigint"),
  ]);
});

test.each([
  ["export const config = {};", "there is no default export"],
  ["export default () => ({});", "this is a function"],
  ["export default {", "cannot import this config"],
  ['import "./absent.ts"; export default {};', "absent.ts"],
  ["const a = {}; a.b = { a }; export default a;", "b.a: this value contains itself"],
])("%s is a config error", async (text, message) => {
  expect((await problemsOf({ "main.ts": text })).join()).toContain(message);
});

test("a failing import keeps its cause", async () => {
  const error = await load({ "main.ts": 'throw new RangeError("no luck");' }).catch((error) => error);
  expect(error).toMatchObject({ exitCode: 2, message: expect.stringContaining("no luck") });
  expect(error.cause).toBeInstanceOf(RangeError);
});

test("an object is left unchanged and is its values' origin", async () => {
  const shared = { n: 1 };
  const config = await loadConfig({ name: "example", value: { a: shared, b: [undefined, shared] } }, ["a.n=2"]);
  expect(config.value).toEqual({ a: { n: 2 }, b: [{ n: 1 }] });
  expect(shared).toEqual({ n: 1 });
  expect(config.originOf(["b", 0, "n"])).toEqual({ source: "example" });
  expect(config.folder).toBe(process.cwd());
});

test.each([["Deno", [process.env.EDDY_DENO, "run", "-A"]], ["Bun", [process.execPath]]])(
  "%s imports a config with an awkward path",
  (_, [command, ...flags]) => {
    const folder = scratch({ "50% of #1/Größe.TS": "const n: number = 1;\nexport default { n, m: '${n}' };" });
    const main = fileURLToPath(new URL("print_config.ts", import.meta.url));
    const { stdout, stderr } = spawnSync(command, [...flags, main, join(folder, "50% of #1/Größe.TS"), "n=2"]);
    expect({ stdout: String(stdout), stderr: String(stderr) }).toMatchObject({ stdout: '"n": 2\nm: 2\n' });
  },
);
