import { expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readYaml } from "../../../core/mod.ts";
import { train } from "../../../mod.ts";
import { MetricsFile } from "../../../plugins/trackers/mod.ts";
import { metricsOf } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { logOf, run, tiny } from "../trainers/support.ts";

const brief = (patch = {}) => tiny({ trainer: { max_updates: 1 } }, patch);

test("the display name has the overrides that tell runs apart", async () => {
  const overrides = ["seed=3", "accelerator=cpu", "tracker=disabled", "+name=sweep", "model.width=2"];
  const { folder } = await train(brief(), { overrides, quiet: true });
  expect(await readYaml(join(folder, "basetracker/config.yaml"))).toMatchObject({
    run: { display_name: "sweep--seed=3-model.width=2/train", backend: { threads: 1 } },
    model: { width: 2 },
  });
});

test.each([
  [{ kind: "noether.core.trackers.WandBTracker", project: "cars" }, "Weights & Biases"],
  [{ kind: "noether.core.trackers.TrackioTracker", project: "cars" }, "Trackio"],
])("%j writes event files and says so in one line", async (tracker, service) => {
  const { folder } = await run(brief({ tracker }));
  expect(readdirSync(join(folder, "runs"))).toEqual([expect.stringMatching(/^events\.out\.tfevents\./)]);
  expect(logOf(folder).split("\n").filter((line) => line.includes(`Nothing is sent to ${service}`))).toHaveLength(1);
});

test.each([
  { tracker: { kind: "trackers.WandB", mode: "disabled" } },
  { tracker: { kind: "trackers.TensorBoard" }, debug: true },
])("%j writes only the run's own files", async (patch) => {
  const { folder } = await run(brief(patch));
  expect(["runs", "metrics.jsonl", "basetracker/summary.yaml"].map((name) => existsSync(join(folder, name))))
    .toEqual([false, true, true]);
});

test("reopening the metrics drops later updates and a line that was cut short, and keeps one line an update", async () => {
  const line = (update, loss) => ({ epoch: 0, update, sample: update, loss });
  const text = [line(1, null), line(2, 0.5), line(3, 0.4)].map((line) => `${JSON.stringify(line)}\r\n`).join("");
  const folder = scratch({ "metrics.jsonl": `${text}{"epoch":0,"upd` });
  const file = await MetricsFile.open(folder, 2);
  for (const { loss, ...position } of [line(2, 0.25), line(3, NaN)]) await file.append({ position, metrics: { loss } });
  await file.close();
  expect(metricsOf(folder)).toEqual([line(1, null), line(2, 0.25), line(3, null)]);
});
