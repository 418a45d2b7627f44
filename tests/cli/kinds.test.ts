import { describe, expect, test } from "bun:test";
import { Ajv } from "ajv";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { defaultConfig } from "../../api/default_config.ts";
import { loadConfig } from "../../core/mod.ts";
import { cli, cliOk, ROOT } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const EXAMPLE = join(ROOT, "examples/plugin/train.yaml");
const bun = { runtime: "bun" };
const plugin = (name) =>
  `import { alias, define, definePlugin, described, integer, v } from "@eddy-ml/eddy";
  const fields = v.strictObject({ steps: described("How many.", v.optional(integer(), 7)) });
  export default definePlugin({
    name: "${name}",
    schedules: { Stairs: define(fields, () => () => 1), Steps: alias("${name}.Stairs") },
  });`;

describe("the list", () => {
  test("takes none of the checkout's own libraries for a drop-in", async () => {
    const [inside, outside] = [await cliOk("kinds", [], { ...bun, cwd: ROOT }), await cliOk("kinds", [], bun)];
    expect(inside.stdout).toBe(outside.stdout);
  });

  test("has built-in kinds, drop-ins and the plugins of an unfinished config, with fields and defaults", async () => {
    const cwd = scratch({
      "plugins/near.ts": plugin("near"),
      "conf/far.ts": plugin("far"),
      "conf/a.yaml": "plugins: [far.ts]\nmodel: ???\n",
    });
    const { stdout } = await cliOk("kinds", ["--hp", "conf/a.yaml"], { cwd });
    for (const name of ["near", "far"]) {
      expect(stdout).toContain(
        `### ${name}.Stairs\n\nAlso \`${name}.Steps\`.\n\n- \`steps\`: number = \`7\`. How many.`,
      );
    }
    const headings = (text) => text.match(/^### .*/gm);
    expect(headings(stdout)).toEqual(
      expect.arrayContaining(headings(readFileSync(join(ROOT, "docs/kinds.md"), "utf8"))),
    );
  });

  test.each([
    ["torch.optim.AdamW", ["optimizers.AdamW"], "- `lr`: number, required."],
    ["acme", ["acme.ThinAirfoil", "acme.Scale", "acme.Regressor", "acme.StopWhenGood"], "- `width`: number = `32`."],
    ["backends", ["onnx.Cpu", "webgpu.Gpu"], "- `threads`"],
  ])("for %s has only what that names", async (name, kinds, field) => {
    const { stdout } = await cliOk("kinds", [name, "--hp", EXAMPLE], bun);
    expect(stdout.match(/(?<=^### ).*/gm)).toEqual(kinds);
    expect(stdout).toContain(field);
  });

  test.each([
    [["adamw"], {}, 'Did you mean "optimizers.AdamW"?'],
    [["a.yaml"], {}, "--hp a.yaml"],
    [[], { "plugins/bad.ts": 'throw new Error("no licence");' }, /bad\.ts failed to load: no licence/],
    [["--hp", "a.yaml"], { "a.yaml": "plugins:\n  - gone.ts" }, /a\.yaml:2:5: plugins\.0: .*gone\.ts: no such file/],
    [["--hp", "a.yaml"], { "a.yaml": "plugins: mine.ts" }, "a.yaml:1:1: plugins: expected a list"],
    [["--schema", "deno.json"], { "deno.json": "{}" }, "deno.json exists and is not a schema"],
  ])("refuses %j with %j", async (args, files, message) => {
    const { status, stderr, cwd } = await cli("kinds", args, { ...bun, cwd: scratch(files) });
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
    for (const [name, text] of Object.entries(files)) expect(readFileSync(join(cwd, name), "utf8")).toBe(text);
  });
});

describe("the schema", async () => {
  const cwd = scratch();
  const write = () => cliOk("kinds", ["--hp", EXAMPLE, "--schema", "editor/eddy.json"], { ...bun, cwd });
  await write();
  const file = join(cwd, "editor/eddy.json");
  const written = readFileSync(file, "utf8");
  const options = { strictTypes: false, strictTuples: false, inlineRefs: false, code: { optimize: false } };
  const validate = new Ajv(options).compile(JSON.parse(written));
  const faultsOf = (config) => validate(config) ? [] : validate.errors.map(({ instancePath }) => instancePath);

  /** The plugin's example with one value set, or removed by `undefined`. */
  function changed(path, value) {
    const config = parse(readFileSync(EXAMPLE, "utf8"));
    const keys = path.split(".");
    keys.slice(0, -1).reduce((map, key) => map[key], config)[keys.at(-1)] = value;
    return JSON.parse(JSON.stringify(config));
  }

  test("replaces an older one", async () => {
    writeFileSync(file, written.replaceAll("acme.", "old."));
    await write();
    expect(readFileSync(file, "utf8")).toBe(written);
  });

  test("accepts each YAML file of the examples and benchmarks, and configs once composed", async () => {
    const files = ["examples", "bench"].flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true })
        .filter((name) => name.endsWith(".yaml") && !name.includes("outputs")).map((name) => join(ROOT, folder, name))
    );
    expect(files.length).toBeGreaterThan(20);
    for (const name of files) expect(faultsOf(parse(readFileSync(name, "utf8"), { merge: true })), name).toEqual([]);
    for (const model of ["upt", "ab_upt", "transolver", "composite_transformer"]) {
      const { value } = await loadConfig(join(ROOT, "examples/shapenet_car/train.yaml"), [
        `+experiment/shapenet=${model}`,
      ]);
      expect(faultsOf(value), model).toEqual([]);
    }
    expect(faultsOf(defaultConfig)).toEqual([]);
  });

  test.each([
    ["model.width", "${sizes.${name}}"],
    ["model.width", "???"],
    ["model.width", null],
    ["model.width", "1_024"],
    ["model.is_frozen", "no"],
    ["model.kind", "${model_kind}"],
    ["model.optimizer_config", { lr: 1 }],
    ["model.optimizer_config.kind", "torch.optim.AdamW"],
    ["trainer.callbacks.0", "${first}"],
    ["datasets", "???"],
    ["tracker", "disabled"],
    ["my_sizes", { kind: 3 }],
    ["defaults", ["base", { "override /model": "small" }, "_self_"]],
  ])("accepts %s = %j", (path, value) => expect(faultsOf(changed(path, value))).toEqual([]));

  test.each([
    ["model.kind", "acme.Regresor", "/model/kind"],
    ["model.kind", "optimizers.AdamW", "/model/kind"],
    ["trainer.kind", undefined, "/trainer"],
    ["model.widht", 3, "/model"],
    ["model.width", "wide", "/model/width"],
    ["model.width", 1.5, "/model/width"],
    ["model.width", 0, "/model/width"],
    ["model.optimizer_config.lr", 0, "/model/optimizer_config/lr"],
    ["model.optimizer_config.lr", null, "/model/optimizer_config/lr"],
    ["model.optimizer_config", { lr: 1, beta: 2 }, "/model/optimizer_config"],
    ["datasets.test.size", undefined, "/datasets/test"],
    [
      "datasets.test.normalizers",
      { design: [{ kind: "acme.Scale", by: -1 }] },
      "/datasets/test/normalizers/design/0/by",
    ],
    ["trainer.callbacks.1.every_n_epochs", true, "/trainer/callbacks/1/every_n_epochs"],
    ["accelerator", "cuda", "/accelerator"],
    ["defaults", "base", "/defaults"],
  ])("refuses %s = %j", (path, value, place) => expect(faultsOf(changed(path, value))).toContain(place));

  test("lets a part of a config lack fields, and checks those that it has", () => {
    expect(faultsOf({ ...changed("datasets.test.size", undefined), defaults: ["base"] })).toEqual([]);
    expect(faultsOf({ defaults: ["base"], kind: "optimizers.AdamW" })).toEqual([]);
    expect(faultsOf({ kind: "optimizers.AdamW", eps: "small" })).toContain("/eps");
    expect(faultsOf({ model: { optimizer_config: { lr: -1 } } })).toContain("/model/optimizer_config/lr");
  });
});
