import { expect, test } from "bun:test";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { startCli } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { aero, checkpointsIn, eventful, expectNear, folderOf, IN_ORDER, IN_PLACE } from "../trainers/support.ts";
import { logOf, merged, OFFLINE, repeatable, run, seriesOf, tensorsOf, tiny } from "../trainers/support.ts";
import { expectSameOnCars } from "./cars.ts";
import { eddy, MPI_ENV, mpirun, ok, rankedFile, timesShown } from "./support.ts";

const NEAR = { absolute: 2e-5, relative: 1e-4 };
const act = (act, rank, at) => ({ kind: "ranked.Act", act, rank, at });
const elsewhere = (config) => merged(config, { output_path: scratch() });

/** Holds the run of `config`, which is done, to one of `reference` in this process. */
async function expectAsAlone(config, reference = config) {
  const [folder, { folder: alone }] = [folderOf(config), await run(elsewhere(reference))];
  expectNear(repeatable(folder), repeatable(alone), NEAR);
  const last = /Checkpoint: .*[\\/](\w+)$/m.exec(logOf(alone))[1];
  expectNear(tensorsOf(folder, last), tensorsOf(alone, last), NEAR);
}

test.concurrent("2 ranks give the losses and metrics of 1 on the cars", () => expectSameOnCars("cpu"));

test.concurrent("noise, dropout, accumulation and averages are as alone, and each test sample counts once", async () => {
  const accuracy = { kind: "callbacks.Accuracy", dataset_key: "test", batch_size: 8 };
  const outputs = { kind: "callbacks.TrackAdditionalOutputs", keys: ["level"], every_n_updates: 1 };
  const reference = eventful([{ ...accuracy, output: "y" }, outputs], {
    model: { optimizer_config: { lr: 0.03 } },
    trainer: { effective_batch_size: 4, max_batch_size: 2 },
  });
  const notes = [{ kind: "ranked.Note", name: "shared", all: true }, { kind: "ranked.Note", name: "own", all: false }];
  const config = merged(reference, { trainer: { callbacks: [...reference.trainer.callbacks, ...notes] } });
  const result = await ok(mpirun(2, eddy("train", [rankedFile(config)])));
  expect([timesShown(result, "Finished"), result.stderr]).toEqual([1, ""]);
  await expectAsAlone(config, reference);
  const noted = (name) => readFileSync(join(folderOf(config), name), "utf8").trim().split("\n").sort();
  expect(noted("shared")).toEqual(["0:0", "0:1", "0:2", "1:3", "1:4"]);
  expect(noted("own")).toEqual(["0:0", "0:1", "0:2", "0:3", "0:4"]);

  const { stdout } = await ok(mpirun(3, eddy("eval", [folderOf(config)])));
  const [json, ...others] = stdout.split("\n").filter((line) => line.startsWith("{"));
  expect(others).toEqual([]);
  expectNear(JSON.parse(json)["loss/test/total"], seriesOf(folderOf(config), "loss/test/total")[12]);
});

test.concurrent("on WebGPU, ranks whose samples differ in size give the mean over all points", async () => {
  const callbacks = [{ kind: "aero.FieldMetrics", dataset_key: "test" }];
  const config = aero({ wrappers: [{ kind: "probe.Ragged" }] }, { trainer: { max_updates: 3, callbacks } });
  await ok(mpirun(2, eddy("train", [rankedFile(config, { backend: { kind: "webgpu.Gpu" } })], "deno")));
  await expectAsAlone(config);
});

test.concurrent("only rank 0 writes", async () => {
  const tracker = { kind: "trackers.TensorBoard" };
  const words = eddy("train", [rankedFile(eventful(), { output_path: "outputs", run_id: null, tracker })]);
  const [first, second] = [scratch(), scratch()];
  await ok(mpirun(1, ["-wdir", first, ...words, ":", "-np", "1", "-wdir", second, ...words]));
  expect([readdirSync(join(first, "outputs")).length, readdirSync(second)]).toEqual([1, []]);
});

test.concurrent("a NaN on one rank makes all skip the update, and the next one trains", async () => {
  const config = tiny(IN_ORDER, { datasets: { train: { nan_at: [3] } }, trainer: { skip_nan_loss: true } });
  const result = await ok(mpirun(2, eddy("train", [rankedFile(config)])));
  expect([timesShown(result, "Skipped update"), result.stderr]).toEqual([3, ""]);
  await expectAsAlone(config);
});

test.concurrent("a killed rank ends the run, which goes on with 1 or 4 ranks and sees the same samples", async () => {
  const reference = eventful([], IN_PLACE, {
    model: { optimizer_config: { lr: 0.03 } },
    trainer: { effective_batch_size: 4, autosave_every_seconds: 0 },
  });
  const dying = { trainer: { callbacks: [...reference.trainer.callbacks, act("die", 1, 6)] } };
  const killed = await mpirun(2, eddy("train", [rankedFile(reference, dying)], "deno"));
  expect([killed.status, timesShown(killed, "exited on signal 9")]).toEqual([137, 1]);
  for (const size of [1, 4]) {
    const config = elsewhere(reference);
    cpSync(folderOf(reference), folderOf(config), { recursive: true });
    const { stdout, stderr } = await ok(mpirun(size, eddy("train", [rankedFile(config)])));
    expect(stdout).toMatch(/Resuming from .*E2_U5_S20/);
    expect(stderr).toContain("the number of ranks (it was 2)");
    await expectAsAlone(config);
  }
});

test.concurrent.each([["signal", "Interrupted"], ["stop", "Stopped by the probe"]])(
  "all ranks heed a save, a warning and a %s that only one of them has",
  async (ending, outcome) => {
    const config = tiny({ trainer: { callbacks: [OFFLINE, act("save", 1, 1), act("warn", 1, 2), act(ending, 1, 3)] } });
    const result = await ok(mpirun(2, eddy("train", [rankedFile(config)])));
    expect([timesShown(result, `${outcome} at E0_U3_S6`), result.stderr]).toEqual([1, "warning: the probe warns\n"]);
    expect(checkpointsIn(folderOf(config))).toEqual(["E0_U1_S2", "E0_U3_S6"]);
  },
);

test.concurrent("devices starts its own ranks, which save on Ctrl-C", async () => {
  const config = tiny({ trainer: { max_updates: 1e6, callbacks: [{ kind: "ranked.Dawdle", milliseconds: 50 }] } });
  const { child, done, output } = startCli("train", [rankedFile(config), "devices=0,1"], { env: MPI_ENV });
  while (!output().includes("U2_") && child.exitCode === null) await sleep(20);
  child.kill("SIGINT");
  const { status, stdout } = await done;
  expect(stdout).toMatch(/on each of 2 ranks[^]*Interrupted at/);
  expect([status, checkpointsIn(folderOf(config)).length]).toEqual([0, 1]);
});
