import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { briefly, cli, cliOk, metricsOf, ROOT } from "../support/cli.ts";
import { gpuEnv } from "../support/gpu.ts";
import { scratch } from "../support/scratch.ts";

const RUN = ["run_id=a", "accelerator=cpu"];
const lossesOf = ({ cwd }) => metricsOf(join(cwd, "outputs/a/train")).map((line) => line["loss/online/total/U1"]);

test("with no argument it trains the built-in example and ends with its test errors", async () => {
  const { stdout, stderr, cwd } = await cliOk("train", []);
  const [, error] = /^loss\/test\/surface_pressure_l2err: (.*)$/m.exec(stdout.split("\n").slice(-8).join("\n"));
  expect(Number(error)).toBeLessThan(0.1);
  expect(stderr).toBe("");
  expect(stdout).not.toMatch(/[\r█]/);
  expect(stdout).toMatch(/\d+% {2}loss [\d.]+/);

  const [id] = readdirSync(join(cwd, "outputs"));
  expect(id).toMatch(/^\d{4}-\d\d-\d\d_[a-z0-9]{5}$/);
  const run = join(cwd, "outputs", id, "train");
  const { epoch, update, sample, ...metrics } = metricsOf(run).at(-1);
  expect(metrics["loss/test/surface_pressure_l2err"]).toBeCloseTo(Number(error), 5);
  const last = `checkpoints/E${epoch}_U${update}_S${sample}`;
  const files = [
    "hp_resolved.yaml",
    "log.txt",
    "basetracker/config.yaml",
    `${last}/model.safetensors`,
    `${last}/manifest.json`,
  ];
  expect(files.filter((file) => !existsSync(join(run, file)))).toEqual([]);
});

describe.each(["deno", "bun"])("under %s", (runtime) => {
  test("the first 20 losses on WebGPU equal the CPU's", async () => {
    const args = [...RUN, ...briefly(20), "datasets.test.num_samples=2"];
    const cpu = lossesOf(await cliOk("train", args, { runtime }));
    const onGpu = await cliOk("train", [...args, "accelerator=gpu"], { runtime, env: await gpuEnv() });
    expect(onGpu.stdout).toContain("WebGPU");
    const errors = lossesOf(onGpu).map((loss, update) => Math.abs(loss / cpu[update] - 1));
    expect(errors).toHaveLength(20);
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  });

  test("a file dropped into plugins/ of another folder is usable by kind, in workers too", async () => {
    const example = (file) => readFileSync(join(ROOT, "examples/plugin", file), "utf8");
    const cwd = scratch({
      "plugins/acme.ts": example("plugins/acme.ts"),
      "a.yaml": example("train.yaml").replace(/^plugins:.*$/m, ""),
    });
    const { stdout } = await cliOk("train", ["a.yaml", ...RUN, "num_workers=2"], { runtime, cwd });
    expect(stdout).toContain("Stopped with loss/test/total below 0.001");
  });

  test("with no adapter, accelerator=gpu says to use the CPU", async () => {
    const nowhere = join(scratch(), "none.json");
    const drivers = { VK_ICD_FILENAMES: nowhere, VK_DRIVER_FILES: nowhere, __EGL_VENDOR_LIBRARY_FILENAMES: nowhere };
    const env = { ...drivers, DENO_WEBGPU_BACKEND: "vulkan" };
    const { status, stderr, cwd } = await cli("train", ["accelerator=gpu", ...briefly(1)], { runtime, env });
    expect(stderr).toContain("accelerator=cpu");
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([status, readdirSync(cwd)]).toEqual([1, []]);
  });
});

test("--print-config prints only YAML, which loads and prints again unchanged", async () => {
  const { stdout, cwd } = await cliOk("train", [
    "--hp",
    join(ROOT, "examples/car_pressure/train.yaml"),
    "dataset_root=a b",
    "--print-config",
  ]);
  expect(stdout).toContain("root: a b");
  writeFileSync(join(cwd, "again.yaml"), stdout);
  expect((await cliOk("train", ["again.yaml", "--print-config"], { cwd })).stdout).toBe(stdout);
});

test("--print-origins gives each value's file and line", async () => {
  const { stdout } = await cliOk("train", ["bench/upt.yaml", "model.num_heads=6", "--print-origins"], { cwd: ROOT });
  expect(stdout).toMatch(/^model\.hidden_dim = 192 {2}# bench.base\.yaml:\d+:3$/m);
  expect(stdout).toContain('model.num_heads = 6  # override "model.num_heads=6"');
});

test("--dry-run prints the parameter count and opens no data, no device and no folder", async () => {
  const args = [join(ROOT, "examples/car_pressure/train.yaml"), "dataset_root=nowhere", "accelerator=gpu", "--dry-run"];
  const { stdout, stderr, cwd } = await cliOk("train", args, { env: { VK_ICD_FILENAMES: "none" } });
  expect(stdout).toMatch(/^parameters: \d{6}\n$/);
  expect([stderr, readdirSync(cwd)]).toEqual(["", []]);
  expect((await cliOk("train", [join(ROOT, "bench/upt.yaml"), "--dry-run"])).stdout).toBe("parameters: 11015620\n");
});

test("--help names the options", async () => {
  expect((await cliOk("train", ["--help"])).stdout).toMatch(/--hp FILE[^]*--print-config[^]*--dry-run/);
});

test.each([
  [["--dryrun"], 2, 'Did you mean "--dry-run"?'],
  [["--hp"], 2, "--hp needs a FILE"],
  [["--trainer.max_epochs=3"], 2, "An override has no dashes"],
  [["missing.yaml"], 2, "missing.yaml"],
  [["trainer.max_epoch=3", "model.kind=models.Transolvr"], 2, "2 problems"],
  [["trainer.effective_batch_size=1000"], 2, "has only 256 samples"],
  [[join(ROOT, "examples/car_pressure/train.yaml")], 2, "dataset_root"],
  [[join(ROOT, "examples/car_pressure/train.yaml"), "dataset_root=nowhere"], 1, "nowhere"],
])("%j fails with status %d, one clear error and nothing left behind", async (args, expected, text) => {
  const { status, stdout, stderr, cwd } = await cli("train", args, { runtime: "bun" });
  expect(stderr).toContain(text);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect([status, stdout, readdirSync(cwd)]).toEqual([expected, "", []]);
});

test.each(["examples/typescript/train.ts", "examples/plugin/train.yaml"])(
  "%s trains for a given number of updates",
  async (file) => {
    const losses = lossesOf(await cliOk("train", [join(ROOT, file), ...RUN, ...briefly(3)]));
    expect(losses.map(Number.isFinite)).toEqual([true, true, true]);
  },
);
