// Large tiles take a software adapter long to compile.
import { expect, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CANDIDATES, usualChoice } from "../../../plugins/webgpu/tuning/candidates.ts";
import { cliOk } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { fileOf, folderOf, IN_PLACE, manifestOf, merged, tensorsOf, tiny } from "../trainers/support.ts";
import { lavapipe, runScript } from "./support.ts";

const ALL = Object.entries(CANDIDATES).flatMap(([kind, tilings]) => Object.keys(tilings).map((name) => [kind, name]));

test.each(ALL)("the %s tiles %s are right", (kind, name) => {
  const { schedule } = CANDIDATES[kind][name];
  const fields = JSON.stringify({ schedule, tiles: { ...usualChoice(schedule), [kind]: name } });
  const filter = kind === "matmul" ? "^tiles: the largest" : "^tiles: attention with several";
  expect(runScript("deno", ["large", fields, filter], { env: lavapipe() }))
    .toEqual({ status: 0, stdout: expect.stringContaining("ran 1 cases"), stderr: "" });
});

test("two fresh runs share one timing, and a resume keeps its tiles whatever the cache then holds", async () => {
  const env = { ...lavapipe(), EDDY_CACHE: scratch() };
  const train = async (config) => (await cliOk("train", [fileOf(config)], { env })).stdout;
  const large = (callbacks = []) =>
    tiny({
      backend: { kind: "webgpu.Gpu" },
      datasets: { train: { length: 1024 } },
      model: { width: 640, optimizer_config: { lr: 1e-3 } },
      trainer: { effective_batch_size: 1024, max_updates: 2, callbacks },
    });
  const [whole, broken] = [large(), large([{ kind: "probe.Interrupt", at: [1] }])];
  expect(await train(whole)).toContain("Timing kernels");
  expect(await train(broken)).not.toContain("Timing kernels");

  const folder = join(env.EDDY_CACHE, "webgpu");
  const file = join(folder, readdirSync(folder).find((name) => name.endsWith(".json")));
  const cached = JSON.parse(readFileSync(file, "utf8"));
  const matmul = cached.tiles.matmul === "register 8x8" ? "register 16x16" : "register 8x8";
  writeFileSync(file, JSON.stringify({ ...cached, tiles: { ...cached.tiles, matmul } }));
  await train(merged(broken, IN_PLACE));
  const last = "E2_U2_S2048";
  expect(manifestOf(folderOf(broken), last).backend.settings.tiles).toEqual(cached.tiles);
  expect(tensorsOf(folderOf(broken), last)).toEqual(tensorsOf(folderOf(whole), last));
});
