// Whole runs on WebGPU. float16 needs lavapipe under Deno.
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cli, cliOk, metricsOf } from "../../support/cli.ts";
import { checkpointsIn, fileOf, folderOf, IN_PLACE, merged, run, tensorsOf, tiny } from "../trainers/support.ts";
import { lavapipe } from "./support.ts";

const GPU = { backend: { kind: "webgpu.Gpu" } };
const PLAIN = { backend: { kind: "gpu.Plain" } };
const HALF = { trainer: { precision: "float16" } };
const LAST = "E3_U12_S24";

function configOf(...patches) {
  const config = tiny(...patches);
  return { ...config, plugins: [...config.plugins, fileURLToPath(new URL("probe_plugin.ts", import.meta.url))] };
}

async function train(config, args = []) {
  const { stdout, stderr } = await cliOk("train", [fileOf(config), ...args], { env: lavapipe() });
  return { folder: folderOf(config), output: stdout + stderr };
}

const lossesOf = ({ folder }) => metricsOf(folder).map((line) => line["loss/online/total/U1"]).filter(Boolean);
const scaleOf = ({ folder }) => tensorsOf(folder, LAST, "optimizer")["$loss_scale.factor"][0];
const scaled = (by) => ({ trainer: { loss: { kind: "gpu.Scaled", by } } });

function expectLosses(found, expected, share) {
  expect(lossesOf(found)).toHaveLength(12);
  lossesOf(expected).forEach((loss, i) => expect(Math.abs(lossesOf(found)[i] / loss - 1)).toBeLessThan(share));
}

test("float16 follows float32, with gradients far below its range and with accumulation", async () => {
  const faint = merged(scaled(1e-7), { model: { optimizer_config: { eps: 1e-16 } }, trainer: { max_batch_size: 1 } });
  const [half, full] = [await train(configOf(GPU, HALF, faint)), await run(configOf(faint))];
  expectLosses(half, full, 0.01);
  expect(() => expectLosses(half, full, 1e-5)).toThrow();
});

test("an overflow halves the loss scale and is no divergence, and a resume goes on with the same bits", async () => {
  const whole = await train(configOf(GPU, HALF, scaled(16)));
  const overflows = whole.output.match(/overflowed float16/g).length;
  expect(overflows).toBeWithin(3, 9);
  expect(scaleOf(whole)).toBe(2 ** (16 - overflows));

  const broken = configOf(GPU, HALF, scaled(16), { trainer: { callbacks: [{ kind: "probe.Interrupt", at: [2] }] } });
  await train(broken);
  const resumed = await train(merged(broken, IN_PLACE));
  for (const set of ["model", "optimizer"]) {
    expect(tensorsOf(resumed.folder, LAST, set)).toEqual(tensorsOf(whole.folder, LAST, set));
  }
});

test("in float16, a loss that is not finite still stops the run", async () => {
  const config = configOf(GPU, HALF, { datasets: { train: { nan_at: [4] } } });
  const { status, stderr } = await cli("train", [fileOf(config)], { env: lavapipe() });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/diverged at update \d: the loss/)]);
});

test("without shader-f16, float16 gives float32 and says why; --profile times kernels by the device's clock", async () => {
  const plain = await train(configOf(PLAIN, HALF));
  expect(plain.output).toMatch(/float16 is not available: using float32\. It needs .*shader-f16/);
  const profiled = await train(configOf(GPU), ["--profile"]);
  expect(lossesOf(profiled)).toEqual(lossesOf(plain));
  expect(profiled.output).toMatch(/ {2}matmul$.* {2}middle$/ms);
  const { traceEvents } = JSON.parse(readFileSync(join(profiled.folder, "trace.json")));
  expect(traceEvents.filter(({ name, dur }) => name === "matmul" && dur > 0)).toHaveLength(2 * 8);
});

test.each(["deno", "bun"])(
  "under %s, a lost device ends the run with one error and a whole checkpoint",
  async (runtime) => {
    const trainer = { autosave_every_seconds: 0, callbacks: [{ kind: "gpu.Lose", at: 5 }] };
    const config = configOf(PLAIN, { trainer });
    const { status, stderr } = await cli("train", [fileOf(config)], { runtime });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^error: the WebGPU device was lost.*last checkpoint.*\n$/),
    ]);
    expect(checkpointsIn(folderOf(config))).toEqual(["E0_U3_S6", "E1_U4_S8"]);
    const resumed = await run(configOf(IN_PLACE, { output_path: config.output_path }));
    expectLosses(resumed, await run(configOf()), 1e-4);
  },
);
