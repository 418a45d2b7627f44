import { expect, test } from "bun:test";
import { join } from "node:path";
import { loadConfig } from "../../core/mod.ts";
import { train } from "../../mod.ts";
import { tinyCars } from "../plugins/cfd/support.ts";
import { briefly, cliOk, metricsOf, ROOT } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const [tree, script] = ["train.yaml", "train_upt.ts"].map((file) => join(ROOT, "examples", "shapenet_car", file));
const root = await tinyCars();
const small = (...overrides) => [`dataset_root=${root}`, "accelerator=cpu", "model.hidden_dim=24", ...overrides];
const UPT = ["model.approximator_depth=1", "model.decoder_config.depth=1"];
const TRANSOLVER = ["model.depth=1", "model.attention_arguments.num_slices=4"];

const EXPERIMENTS = [
  ["upt", 11_015_620, UPT],
  ["ab_upt", 7_007_236, [
    "model.physics_blocks=[perceiver]",
    "model.num_surface_blocks=1",
    "model.num_volume_blocks=1",
  ]],
  ["transformer", 5_487_748, ["model.depth=1"]],
  ["transolver", 5_590_120, TRANSOLVER],
  ["transolver_plusplus", 5_553_268, TRANSOLVER],
  ["composite_transformer", 4_598_020, ["model.low_level_blocks.depth=1", "model.high_level_blocks.depth=1"]],
];

test.each(EXPERIMENTS)("a dry run of %s prints Noether's count of %d parameters", async (name, count) => {
  const args = ["--hp", tree, `+experiment/shapenet=${name}`, "--dry-run"];
  expect((await cliOk("train", args, { runtime: "bun" })).stdout).toBe(`parameters: ${count}\n`);
});

test.each(EXPERIMENTS)("a shrunken %s logs the loss of its first update", async (name, _, shrunken) => {
  const here = [`output_path=${scratch()}`, "num_workers=0", "store_code_in_output=false"];
  const overrides = small(`+experiment/shapenet=${name}`, ...shrunken, ...briefly(1), ...here);
  const { folder } = await train(tree, { overrides, quiet: true });
  expect(Object.assign({}, ...metricsOf(folder))["loss/online/total/U1"]).toBeGreaterThan(0);
});

test("train_upt.ts is the run of the UPT experiment, and runs as a script", async () => {
  const [{ value: code }, { value: yaml }] = [
    await loadConfig(script, []),
    await loadConfig(tree, ["+experiment/shapenet=upt"]),
  ];
  for (const key of ["name", "datasets", "model", "trainer"]) expect(code[key]).toEqual(yaml[key]);
  const { cwd } = await cliOk(script, small(...UPT, ...briefly(2), "run_id=r"), { runtime: "bun" });
  const metrics = Object.assign({}, ...metricsOf(join(cwd, "outputs", "r", "train")));
  for (const key of ["online/total/U1", "test/volume_velocity_l2err"]) {
    expect(metrics[`loss/${key}`]).toBeGreaterThan(0);
  }
});
