import { expect, test } from "bun:test";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { formatYaml, loadConfig } from "../../core/mod.ts";
import { ROOT, RUNTIMES } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const url = (path) => pathToFileURL(join(ROOT, path)).href;

// An unmet @ts-expect-error is itself an error, so each line below can fail in both directions.
const PROGRAM = `
import { defineConfig, type KindConfig } from "${url("mod.ts")}";
import type acme from "${url("examples/plugin/plugins/acme.ts")}";
import example from "${url("examples/typescript/train.ts")}";
type Acme = typeof acme;

export const good: KindConfig<"optimizers">[] = [
  { kind: "optimizers.Lion", lr: 1, betas: [0.9, 0.99], schedule_config: { kind: "schedules.Constant", value: 1 } },
  { kind: "torch.optim.AdamW", lr: 1, clip_grad_norm: null },
];
export const bad: KindConfig<"optimizers">[] = [
  // @ts-expect-error: no such kind
  { kind: "optimizers.Loin", lr: 1 },
  // @ts-expect-error: a kind of another registry
  { kind: "schedules.Constant", lr: 1, value: 1 },
  // @ts-expect-error: lr is required
  { kind: "optimizers.Lion" },
  // @ts-expect-error: a field of another kind
  { kind: "optimizers.Lion", lr: 1, nesterov: true },
  // @ts-expect-error: a wrong type
  { kind: "optimizers.Lion", lr: "1" },
  // @ts-expect-error: a wrong field in a nested kind
  { kind: "optimizers.Lion", lr: 1, schedule_config: { kind: "schedules.Constant", value: 1, vaule: 1 } },
];
export const own: KindConfig<"datasets", Acme>[] = [
  { kind: "acme.ThinAirfoil", split: "train", size: 3, normalizers: { lift: [{ kind: "acme.Scale", by: 2 }] } },
  // @ts-expect-error: a wrong field of a plugin's kind
  { kind: "acme.ThinAirfoil", split: "train", size: 3, sise: 3 },
  // @ts-expect-error: a wrong type in a plugin's nested kind
  { kind: "aero.PotentialFlow", split: "train", normalizers: { lift: { kind: "acme.Scale", by: "2" } } },
];
defineConfig<Acme>({ ...example, model: { kind: "acme.Regressor", width: 8 } });
// @ts-expect-error: the plugin's type is not named
defineConfig({ ...example, model: { kind: "acme.Regressor" } });
// @ts-expect-error: a wrong top-level key
defineConfig({ ...example, sed: 1 });
`;

test("the compiler refuses wrong kinds and fields, those of a third party too", () => {
  const file = join(scratch({ "config.ts": PROGRAM }), "config.ts");
  const args = ["check", "--quiet", "--config", join(ROOT, "deno.json"), file];
  const { status, stderr } = spawnSync(RUNTIMES.deno[0], args, {
    encoding: "utf8",
    env: { ...process.env, NO_COLOR: "1" },
  });
  expect([stderr, status]).toEqual(["", 0]);
});

test("a config gives the same object from TypeScript and from YAML", async () => {
  const overrides = ["trainer.max_epochs=1"];
  const typescript = join(ROOT, "examples/typescript/train.ts");
  const yaml = join(scratch({ "a.YML": formatYaml((await import(typescript)).default) }), "a.YML");
  const [first, second] = [await loadConfig(typescript, overrides), await loadConfig(yaml, overrides)];
  expect(first.value.trainer.max_epochs).toBe(1);
  expect(JSON.stringify(second.value)).toBe(JSON.stringify(first.value));
});
