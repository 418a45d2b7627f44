import { beforeAll, describe, expect, test } from "bun:test";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { evaluate } from "../../mod.ts";
import {
  aero,
  BEST,
  bytesBelow,
  EMA,
  failure,
  manifestOf,
  OFFLINE,
  run,
  seriesOf,
} from "../plugins/trainers/support.ts";
import { cli, cliOk, metricsOf } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const LAST = "E2_U8_S16";
const FIELDS = { kind: "aero.FieldMetrics", dataset_key: "test", every_n_updates: 2 };
const NO_TRAINING_DATA = "datasets.train={kind:aero.CarPressure,root:/no/such/folder,split:train}";

let config, folder, before;
beforeAll(async () => {
  const computed = {
    normalizers: { surface_pressure: { kind: "normalizers.MeanStd" } },
    pipeline: { num_volume_points: 9 },
  };
  const callbacks = [
    OFFLINE,
    { ...OFFLINE, weights: "ema=0.9" },
    FIELDS,
    BEST,
    { ...EMA, every_n_updates: 2 },
    { kind: "callbacks.Checkpoint", every_n_updates: 4 },
    { kind: "callbacks.FixedEarlyStopper", stop_at_update: 8 },
  ];
  const tracker = { kind: "trackers.TensorBoard" };
  config = aero(computed, { tracker, trainer: { max_updates: 10, loss: "relative_l2", callbacks } });
  ({ folder } = await run(config));
  before = bytesBelow(folder);
});

/** The metrics that the run's own evaluations gave at an update. */
function scoresAt(update, pattern = /^loss\/test\//) {
  const line = metricsOf(folder).find((line) => line.update === update);
  return Object.fromEntries(Object.entries(line).filter(([key]) => pattern.test(key)));
}

async function scores(overrides, { path = folder, ...options } = {}) {
  const result = await evaluate(path, { overrides, quiet: true, ...options });
  expect(bytesBelow(folder)).toEqual(before);
  return result.metrics;
}

describe("evaluation leaves each byte of the run as it was, and repeats the run's metrics", () => {
  test("of the latest checkpoint, into a folder of its own", async () => {
    const result = await evaluate(folder, { quiet: true });
    expect(Object.keys(result.metrics)).toHaveLength(12);
    expect(metricsOf(result.folder)).toEqual([{ epoch: 2, update: 8, sample: 16, ...scoresAt(8) }]);
    expect(result.folder).toBe(join(config.output_path, result.id, "eval"));
    expect(bytesBelow(folder)).toEqual(before);
  });

  test("of the best, with its averages", async () => {
    const [[update]] = Object.entries(seriesOf(folder, BEST.metric_key)).sort(([, a], [, b]) => a - b);
    expect(await scores(["resume_checkpoint=best"])).toEqual(scoresAt(Number(update)));
  });

  test("of a checkpoint that is named by its folder, or in a file", async () => {
    expect(await scores([], { path: join(folder, "checkpoints", "E1_U4_S8") })).toEqual(scoresAt(4));
    const file = join(scratch({ "eval.yaml": "resume_checkpoint: E1\nnum_workers: 1\n" }), "eval.yaml");
    expect(await scores([], { config: file })).toEqual(scoresAt(4));
  });

  test("of one that kept only the averages, as far as they go", async () => {
    expect(await scores(["resume_checkpoint=U2"])).toEqual(scoresAt(2, /^loss.*ema=0.9$/));
  });

  test("without the training data, also in workers", async () => {
    expect(await scores(["~datasets.train", `+${NO_TRAINING_DATA}`, "num_workers=1"])).toEqual(scoresAt(8));
  });

  test("of a checkpoint on its own, which holds the model's config and the computed normalizers", async () => {
    const { config: stored } = manifestOf(folder, LAST);
    expect(stored.model).toEqual(config.model);
    expect(stored.datasets.test.normalizers.surface_pressure).toContainKeys(["mean", "std"]);
    const path = scratch();
    cpSync(join(folder, "checkpoints", LAST), path, { recursive: true });
    expect(await scores(["~datasets.train", `+${NO_TRAINING_DATA}`], { path })).toEqual(scoresAt(8));
  });

  test("with normalizers that compute their figures anew, from the training set", async () => {
    const unset = ["mean", "std"].map((figure) => `~datasets.test.normalizers.surface_pressure.${figure}`);
    expect(await scores(unset)).toEqual(scoresAt(8));
  });

  test.each(["deno", "bun"])("as the last line of the command under %s", async (runtime) => {
    const named = [`+input_dir=${config.output_path}`, "+run_id=run", "+stage_name=train"];
    const { stdout } = await cliOk("eval", [...runtime === "deno" ? [folder] : named, "+resume_checkpoint=E1"], {
      runtime,
    });
    expect(JSON.parse(stdout.trim().split("\n").at(-1))).toEqual(scoresAt(4));
    expect(bytesBelow(folder)).toEqual(before);
  });
});

test("shapes outside the bounds of training are scored", async () => {
  const metrics = await scores(["+datasets.test.min_axes=[3,3,3]", "+datasets.test.max_axes=[4,4,4]"]);
  expect(metrics["loss/test/surface_pressure_l2err"]).toBeGreaterThan(0);
});

test("a run with no evaluating callback shows how to add one", async () => {
  const { message } = await failure(scores(["trainer.callbacks=[]"]));
  expect(await scores([/'(.*)'/.exec(message)[1]])).toEqual(scoresAt(8, /^loss\/test\/(total|\w+_loss)$/));
});

test("the results cannot be sent into the run, not even through a link", async () => {
  const link = join(scratch(), "link");
  symlinkSync(folder, link, "junction");
  for (const overrides of [["run_id=run", "stage_name=train"], [`output_path='${link}'`]]) {
    expect((await failure(scores(overrides))).message).toContain("which evaluation never alters");
  }
  expect(bytesBelow(folder)).toEqual(before);
});

test("a wrong folder or tag is named, with the status 2", async () => {
  const { status, stderr } = await cli("eval", [config.output_path], { runtime: "bun" });
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: .* has no hp_resolved.yaml[^\n]*\n$/)]);
  expect((await failure(scores(["resume_checkpoint=E7"]))).message).toContain('has no checkpoint "E7"');
});
