import { expect, test } from "bun:test";
import { join } from "node:path";
import * as fc from "fast-check";
import { defaultConfig } from "../../../api/default_config.ts";
import { buildModel, ConfigError, formatYaml, loadConfig, setUp } from "../../../core/mod.ts";
import builtins from "../../../plugins/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";

const GOOD = `output_path: out
specs: { surface_output_dims: { pressure: 1 } }
datasets:
  train: { kind: aero.PotentialFlow, split: train }
model:
  kind: models.Transolver
  hidden_dim: 12
  num_heads: 2
  depth: 1
  data_specs: \${specs}
  optimizer_config: { lr: 1e-3 }
trainer:
  kind: aero.Trainer
  effective_batch_size: 1
  max_epochs: 1
`;

async function setupOf(text, ...overrides) {
  return setUp(await loadConfig(join(scratch({ "a.yaml": text }), "a.yaml"), overrides), builtins, memoryLog());
}

async function problemsOf(text, ...overrides) {
  const error = await setupOf(text, ...overrides).then(() => ({ problems: [] }), (error) => error);
  return error.problems.map(({ origin, path, message }) =>
    `${origin.line ?? origin.source} ${path.join(".")}: ${message}`
  );
}

test("all problems come at once, each with its line, key path and the nearest name", async () => {
  const text =
    GOOD.replace("split: train", "split: trian, num_sample: 3").replace("lr: 1e-3", "lr: -1, wieght_decay: 0, betsa: 1")
      .replace("depth: 1", "depth: 1.5") +
    "  callbacks:\n    - { kind: callbacks.OflineLoss, every_n_epochs: 0 }\n    - { kind: aero.FieldMetrics, dataset_key: tain }\nsed: 3\nname: ${nothing}\n";
  expect((await problemsOf(text)).sort()).toEqual([
    '11 model.optimizer_config.betsa: unknown key. Did you mean "betas"?',
    "11 model.optimizer_config.lr: expected more than 0, found -1",
    '11 model.optimizer_config.wieght_decay: unknown key. Did you mean "weight_decay"?',
    "17 trainer.callbacks.0.every_n_epochs: expected 1 or more, found 0",
    '17 trainer.callbacks.0.kind: unknown kind "callbacks.OflineLoss". Did you mean "callbacks.OfflineLoss"?',
    '18 trainer.callbacks.1.dataset_key: "tain" is not one of the datasets. Did you mean "train"?',
    '19 sed: unknown key. Did you mean "seed"?',
    expect.stringMatching(/^20 name: .*nothing/),
    '4 datasets.train.num_sample: unknown key. Did you mean "num_samples"?',
    '4 datasets.train.split: expected "train" or "val" or "test", found "trian". Did you mean "train"?',
    "9 model.depth: expected a whole number, found 1.5",
  ]);
});

test("a problem behind an interpolation is reported once, where the value is written", async () => {
  expect(
    await problemsOf(
      GOOD.replace("surface_output_dims", "surface_output_dim").replace(
        "split: train",
        'split: train, pipeline: { kind: aero.Pipeline, data_specs: "${specs}" }',
      ),
    ),
  ).toEqual([
    '2 datasets.train.pipeline.data_specs.surface_output_dim: unknown key. Did you mean "surface_output_dims"?',
  ]);
});

test("a missing field is placed at the part that lacks it", async () => {
  expect(await problemsOf(GOOD.replace("  effective_batch_size: 1\n", ""))).toEqual([
    "12 trainer.effective_batch_size: is required",
  ]);
});

test("an override may set any schema field, but not a key that nothing reads", async () => {
  const { config } = await setupOf(
    GOOD,
    "seed=3",
    "run_id=7",
    "model.optimizer_config.weight_decay=1e-4",
    "+note=mine",
  );
  expect([config.seed, config.run_id, config.model.options.optimizer_config.options.weight_decay]).toEqual([
    3,
    "7",
    1e-4,
  ]);
  expect(await problemsOf(GOOD, "acelerator=cpu", "max_epochs.x=3", "trainer.max_epoch=2")).toEqual([
    expect.stringMatching(/^override "acelerator=cpu" acelerator: unknown key. Did you mean "accelerator"/),
    expect.stringMatching(/^override "max_epochs.x=3" max_epochs: unknown key/),
    expect.stringMatching(/trainer.max_epoch: unknown key. Did you mean "max_epochs"/),
  ]);
});

test("null leaves an optional field out, and an optimizer without a kind is AdamW", async () => {
  const { config } = await setupOf(GOOD, "seed=null", "trainer.callbacks=null", "tracker=disabled");
  expect([config.seed, config.tracker, config.trainer.options.callbacks]).toEqual([0, undefined, []]);
  expect(config.model.options.optimizer_config.kind).toBe("optimizers.AdamW");
});

test("a run id cannot lead out of the output folder", async () => {
  for (const id of ["../up", "..", "a/b", "a\\b"]) {
    expect((await problemsOf(GOOD, `run_id=${id}`))[0]).toContain("name of a folder");
  }
});

test("an error thrown by a factory gets the file, line and path of its field", async () => {
  const { config } = await setupOf(GOOD.replace("hidden_dim: 12", "hidden_dim: 4"));
  await expect(buildModel(config.model, 0)).rejects.toThrow(/a\.yaml:7:3: model\.hidden_dim: must be 6 or more/);
});

test("whatever value stands anywhere in a config, validation ends in a setup or in located problems", async () => {
  const pathsOf = (value, path = []) =>
    typeof value === "object" && value
      ? Object.keys(value).flatMap((key) => [[...path, key], ...pathsOf(value[key], [...path, key])])
      : [];
  let refused = 0;
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...pathsOf(defaultConfig)), fc.jsonValue({ maxDepth: 2 }), async (path, value) => {
      const config = JSON.parse(JSON.stringify(defaultConfig));
      path.slice(0, -1).reduce((part, key) => part[key], config)[path.at(-1)] = value;
      try {
        await setUp(
          await loadConfig(join(scratch({ "a.yaml": formatYaml(config) }), "a.yaml"), []),
          builtins,
          memoryLog(),
        );
      } catch (error) {
        refused++;
        expect(error).toBeInstanceOf(ConfigError);
        for (const { origin } of error.problems) expect(origin.line).toBeGreaterThan(0);
      }
    }),
    { seed: 1, numRuns: 150 },
  );
  expect(refused).toBeGreaterThan(75);
});
