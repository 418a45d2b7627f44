import { expect, test } from "bun:test";
import { Catalog, loadConfig } from "../../../core/mod.ts";
import builtins from "../../../plugins/mod.ts";
import { cli } from "../../support/cli.ts";
import { noetherTree } from "./tree.ts";

const tree = noetherTree();
const UPT = ["+experiment/shapenet=upt", "tracker=disabled"];
const dryRun = (overrides) => cli("train", ["--hp", tree, "--dry-run", ...overrides], { runtime: "bun" });

const ramps = ["Linear", "Cosine", "Polynomial"].flatMap((shape) => [`${shape}Increasing`, `${shape}Decreasing`]);
const SCHEDULES = [
  ...ramps.map((name) => [name, "max_value: 0.1"]),
  ["StepDecreasing", "max_value: 0.1, factor: 0.5, decreases_interval: 0.3"],
  ["StepInterval", "factor: 0.5, update_interval: 0.3"],
  ["StepFixed", "factor: 0.5, steps: [0.5]"],
  ["Constant", "value: 0.1"],
  ["Custom", "values: [0.1, 0.2]"],
].map(([name, fields]) => `{kind: noether.core.schedules.${name}Schedule, ${fields}}`);
const optimizer = (key, kind, first) => [
  `++${key}={kind: torch.optim.${kind}, lr: 0.1, schedule_config: ${SCHEDULES[first]}, weight_decay_schedule: ${
    SCHEDULES[first + 1]
  }}`,
];
const initializer = (name) => `{kind: noether.core.initializers.${name}Initializer, run_id: a, checkpoint_tag: latest}`;
const dataset = (name) => `dataset_kind=noether.data.datasets.cfd.${name}Dataset`;

const RUNS = [
  UPT,
  ["model=ab_upt", "tracker=wandb", dataset("AhmedML"), ...optimizer("optimizer", "AdamW", 0)],
  ["model=transformer", "tracker=tensorboard", dataset("DrivAerML"), ...optimizer("optimizer", "Adam", 2)],
  [
    "model=transolver_plusplus",
    "tracker=trackio",
    dataset("DrivAerNet"),
    ...optimizer("optimizer", "SGD", 4),
    `+model.initializers=[${initializer("PreviousRun")}]`,
  ],
  [
    "model=composite",
    "~tracker",
    dataset("EmmiWing"),
    `+trainer.initializer=${initializer("Resume")}`,
    ...optimizer("optimizer", "SGD", 6),
    ...optimizer("model.low_level_blocks.optimizer_config", "SGD", 8),
    ...optimizer("model.high_level_blocks.optimizer_config", "SGD", 9),
  ],
];

test("every one of Noether's kinds passes a dry run, with one notice for PyTorch's fields", async () => {
  const used = new Set();
  await Promise.all(RUNS.map(async (overrides) => {
    const { status, stdout, stderr } = await dryRun(overrides);
    expect([status, stderr]).toEqual([
      0,
      "warning: cudnn_benchmark, master_port: meant for PyTorch, and without effect here.\n",
    ]);
    expect(stdout).toMatch(/^parameters: \d+\n$/);
    JSON.stringify(
      (await loadConfig(tree, overrides)).value,
      (key, value) => (key === "kind" && used.add(value), value),
    );
  }));
  const kinds = (await new Catalog(builtins, undefined).list()).map(({ kind }) => kind);
  expect([...used].sort()).toEqual(kinds.filter((kind) => /^(noether|torch|tutorial)\./.test(kind)).sort());
  expect(used.size).toBe(51);
});

test("the tree composes as Hydra would", async () => {
  const { value } = await loadConfig(tree, UPT);
  expect(value).toMatchObject({
    name: "shapenet-upt-0.00005-${kept}",
    stage_name: "train",
    model: { optimizer_config: { schedule_config: { max_value: 5e-5 } } },
    datasets: { test: { root: "nowhere", pipeline: { seed: 7, num_supernodes: 16, num_surface_points: 64 } } },
  });
  expect(value.inference_pipeline.num_supernodes).toBeUndefined();
});

test.each(["tutorial.model.MyNet", "boilerplate_project.models.BaseModel"])(
  "the Python class %s is told to need a plugin, and where to read how",
  async (kind) => {
    const { status, stderr } = await dryRun([...UPT, `model.kind=${kind}`]);
    expect(status).toBe(2);
    expect(stderr).toMatch(new RegExp(`needs a plugin in plugins/${kind.split(".")[0]}.ts .*see docs/plugins.md`));
  },
);
