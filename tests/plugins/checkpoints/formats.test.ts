// A run that an earlier release wrote must open, evaluate and resume for good. Never write this fixture again:
// when the format changes, add one beside it. `unbroken.jsonl` has the metrics of the same run without its stop.
import { expect, test } from "bun:test";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { evaluate, train } from "../../../mod.ts";
import { findCheckpoint } from "../../../plugins/checkpoints/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { metricsOf, ROOT } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { expectNear } from "../trainers/support.ts";

const FIXTURE = join(ROOT, "tests/fixtures/runs/format_1");
const RUN = join(FIXTURE, "train");
// Other processors round differently.
const TOLERANCE = { relative: 1e-3 };
const only = (pattern, line) => Object.fromEntries(Object.entries(line).filter(([key]) => pattern.test(key)));

test("the checkpoints of format 1 open", async () => {
  const log = memoryLog();
  const [latest, best] = await Promise.all(
    ["latest", "best"].map((tag) => findCheckpoint(RUN, { tag, full: false, log })),
  );
  expect(latest.manifest).toMatchObject({ format_version: 1, position: { epoch: 1, update: 6, sample: 12 } });
  expect([latest.full, best.full, latest.has("ema=0.9"), log.lines]).toEqual([true, false, true, []]);
  expect([...(await best.tensors("model")).keys()]).toEqual([...(await latest.tensors("model")).keys()]);
});

test("a run of format 1 evaluates to the metrics that it recorded", async () => {
  const { metrics } = await evaluate(RUN, { overrides: [`output_path='${scratch()}'`], quiet: true });
  expectNear(metrics, only(/^loss\/test\/(?!.*at_best)/, metricsOf(RUN).at(-1)), TOLERANCE);
});

test("a run of format 1 resumes to the metrics of an unbroken one", async () => {
  const output = scratch();
  cpSync(FIXTURE, join(output, "format_1"), { recursive: true });
  const overrides = [`output_path='${output}'`, "resume_run_id=format_1", "trainer.callbacks.0.stop_at_update=99"];
  const { folder } = await train(join(RUN, "hp_resolved.yaml"), { overrides, quiet: true });
  const unbroken = readFileSync(join(FIXTURE, "unbroken.jsonl"), "utf8").trim().split("\n").map((line) =>
    JSON.parse(line)
  );
  const losses = (lines) => lines.map((line) => only(/^(update|loss\/)/, line));
  expect(unbroken).toHaveLength(12);
  expectNear(losses(metricsOf(folder)), losses(unbroken), TOLERANCE);
});
