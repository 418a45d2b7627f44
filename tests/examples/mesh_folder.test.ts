import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { box, floats, folderOf } from "../plugins/cfd/support.ts";
import { briefly, cli, cliOk, metricsOf, ROOT } from "../support/cli.ts";

const config = join(ROOT, "examples", "mesh_folder", "train.yaml");

/** Boxes with a pressure of 110 in front and 90 behind, to which `extra` is added. */
function results(count, extra = 0) {
  const pointData = { p: floats(Array.from({ length: 8 }, (_, corner) => (corner % 2 ? 90 : 110) + extra), [8]) };
  const runs = Array.from({ length: count }, (_, at) => [`run ${at}/wall.vtp`, box([2 + at / 9, 1, 1], { pointData })]);
  return folderOf(Object.fromEntries(runs));
}

test("one config of 25 lines trains on a folder of .vtp results and scores the held-out ones", async () => {
  expect(readFileSync(config, "utf8").trimEnd().split("\n").length).toBeLessThanOrEqual(25);
  const args = ["--hp", config, `dataset_root=${await results(10)}`, "run_id=r", "accelerator=cpu", ...briefly(60)];
  const { cwd } = await cliOk("train", args);
  const metrics = Object.assign({}, ...metricsOf(join(cwd, "outputs", "r")));
  expect(metrics["loss/online/total/U1"]).toBeGreaterThan(0);
  // Predicting the mean would be off by 10.
  expect(metrics["loss/test/surface_pressure_mae"]).toBeLessThan(2);
});

test("NaN in a field stops the run with the sample's name", async () => {
  const args = ["--hp", config, `dataset_root=${await results(2, NaN)}`, "accelerator=cpu"];
  const { status, stderr } = await cli("train", args, { runtime: "bun" });
  expect(stderr).toMatch(/^error: .*run \d.wall.vtp: the array "p" holds NaN[^\n]*\n$/);
  expect(status).toBe(1);
});
