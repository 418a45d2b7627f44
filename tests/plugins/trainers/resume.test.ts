import { beforeAll, describe, expect, test } from "bun:test";
import { realpathSync } from "node:fs";
import { join } from "node:path";
import { BEST, bytesBelow, checkpointsIn, EMA, eventful, expectNear, failure, folderOf, IN_PLACE } from "./support.ts";
import { logOf, manifestOf, OFFLINE, outcomeOf, run, tensorsOf, tiny } from "./support.ts";

const LAST = "E3_U12_S24";
const interrupt = (...at) => ({ kind: "probe.Interrupt", at });

let unbroken, expected, source;
beforeAll(async () => {
  source = eventful([{ kind: "callbacks.Checkpoint", every_n_updates: 2, save_optim: true }]);
  unbroken = (await run(source)).folder;
  expected = outcomeOf(unbroken);
});

/** Resumes the unbroken run, or another in its output folder, into the run `run_id`. */
const branch = (run_id, patch) => run(source, { run_id, resume_run_id: "run" }, patch);

describe("in its own folder, a run ends with the bytes of an unbroken one", () => {
  test("which has averages, best weights and a line for each update", () => {
    expect(Object.keys(expected.files)).toContainValues([
      `${LAST}/ema=0.9.safetensors`,
      `${LAST}/optimizer.safetensors`,
      "best_model.loss.test.total/model.safetensors",
    ]);
    expect(expected.metrics.map(({ update }) => update)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);
  });

  test.each([
    ["at the edges of epochs", [4, 8], 0],
    ["after the first update and before the last", [1, 11], 0],
    ["three times in one epoch, with workers", [9, 10, 11], 1],
  ])("after stops %s", async (_, stops, num_workers) => {
    const config = eventful([interrupt(...stops)], IN_PLACE, { num_workers });
    for (const update of stops) {
      const { folder } = await run(config);
      const name = checkpointsIn(folder).find((name) => name.includes(`_U${update}_`));
      expect(manifestOf(folder, name).tags).toEqual(["signal_interrupt"]);
    }
    expect(outcomeOf((await run(config)).folder)).toEqual(expected);
  });

  test.each([2, 4, 6, 12])("after a callback has failed at update %d, behind others that keep state", async (at) => {
    const config = eventful([{ kind: "probe.Fail", at, every_n_updates: 2 }]);
    expect((await failure(run(config))).message).toBe("the probe fails");
    const name = checkpointsIn(folderOf(config)).find((name) => name.includes(`_U${at}_`));
    expect(manifestOf(folderOf(config), name).tags).toEqual(["error"]);
    const { folder } = await run(eventful([], IN_PLACE, { output_path: config.output_path }));
    expect(outcomeOf(folder)).toEqual(expected);
    expect(logOf(folder)).not.toContain("warning");
  });

  test("after a callback has failed at the end", async () => {
    const config = eventful([{ kind: "probe.Fail", at: 12 }]);
    await failure(run(config));
    expect(outcomeOf((await run(eventful([], IN_PLACE, { output_path: config.output_path }))).folder)).toEqual(
      expected,
    );
  });

  test("after its end, again and again", async () => {
    const config = eventful([], IN_PLACE);
    const [first, second] = [await run(config), await run(config)];
    expect(outcomeOf(second.folder)).toEqual(expected);
    expect(second.metrics).toEqual(first.metrics);
  });

  test("with its callbacks reordered, dropped and added", async () => {
    const config = eventful([{ kind: "callbacks.OnlineLoss", every_n_updates: 50 }, interrupt(7)]);
    await run(config);
    const [offline, averaged, best, ema] = config.trainer.callbacks;
    const stopper = {
      kind: "callbacks.MetricEarlyStopper",
      metric_key: BEST.metric_key,
      tolerance: 9,
      every_n_epochs: 1,
    };
    const { folder } = await run(config, IN_PLACE, { trainer: { callbacks: [ema, averaged, offline, stopper, best] } });
    const stateOf = ({ files }) => JSON.parse(atob(files[`${LAST}/state.json`])).callbacks;
    const outcome = outcomeOf(folder);
    expect(stateOf(outcome)).toMatchObject(stateOf(expected));
    expect({ ...outcome.files, [`${LAST}/state.json`]: "" }).toEqual({ ...expected.files, [`${LAST}/state.json`]: "" });
  });
});

describe("into another folder", () => {
  test.each([["E1", 4], ["U6", 6], ["S20", 10], ["E2_U8_S16", 8], ["E0_U2_S4.signal_interrupt", 2], ["last", 12]])(
    "a run goes on from the tag %s and leaves its source alone",
    async (resume_checkpoint, update) => {
      const before = bytesBelow(unbroken);
      const { folder } = await branch(`from ${resume_checkpoint}`, { resume_checkpoint });
      const { files, metrics } = outcomeOf(folder);
      expect(expected.files).toMatchObject(files);
      expect(files).toContainKey(`${LAST}/model.safetensors`);
      expect(metrics).toEqual(expected.metrics.slice(update));
      expect(realpathSync(join(folder, "ancestor"))).toBe(unbroken);
      expect(bytesBelow(unbroken)).toEqual(before);
    },
  );

  test("it takes the best weights along, and can itself be resumed before its first save", async () => {
    const config = eventful([interrupt(11)]);
    await run(config);
    const next = { run_id: "next", resume_run_id: "run" };
    await failure(run(config, next, { datasets: { train: { nan_at: [...Array(9).keys()] } } }));
    const { folder } = await run(config, next, { resume_run_id: "next" });
    expect(outcomeOf(folder)).toEqual({ ...expected, metrics: expected.metrics.slice(11) });
  });

  test("limits and rates come from the new config", async () => {
    const model = { optimizer_config: { schedule_config: { kind: "schedules.Constant", value: 0 } } };
    const { folder } = await branch("longer", { trainer: { max_updates: 14 }, model });
    expect(tensorsOf(folder, "E3_U14_S28")).toEqual(tensorsOf(unbroken, LAST));
    expect(checkpointsIn((await branch("shorter", { trainer: { max_updates: 3 } })).folder)).toContain(LAST);
  });

  test("another stage of the same run goes on from resume_stage_name", async () => {
    const { folder } = await branch("run", {
      stage_name: "more",
      resume_stage_name: "train",
      resume_checkpoint: "U10",
    });
    expect(tensorsOf(folder, LAST)).toEqual(tensorsOf(unbroken, LAST));
  });

  test("the Resume initializer does the same", async () => {
    const initializer = {
      kind: "checkpoints.Resume",
      run_id: "run",
      stage_name: "train",
      checkpoint_tag: { epoch: 2 },
    };
    const { folder } = await run(source, { run_id: "initialized", trainer: { initializer } });
    expect(outcomeOf(folder).metrics).toEqual(expected.metrics.slice(8));
    expect(tensorsOf(folder, LAST)).toEqual(tensorsOf(unbroken, LAST));
  });

  test("the GPU goes on from the CPU, and the CPU from the GPU", async () => {
    const trainer = { callbacks: [EMA, interrupt(8)] };
    const gpu = await branch("gpu", { backend: { kind: "webgpu.Gpu" }, resume_checkpoint: "U4", trainer });
    const cpu = await branch("cpu", { resume_run_id: "gpu", trainer });
    for (const set of ["model", "ema=0.9", "optimizer"]) {
      expectNear(tensorsOf(cpu.folder, LAST, set), tensorsOf(unbroken, LAST, set), { absolute: 1e-4 });
    }
    for (const { folder } of [gpu, cpu]) expect(logOf(folder)).toContain("because of a change in the backend");
  });
});

describe("refusals", () => {
  test.each([
    [{}, "already holds a run. Set another run_id, or add resume_run_id=run"],
    [{ ...IN_PLACE, resume_checkpoint: "U4" }, "has later checkpoints"],
    [{ ...IN_PLACE, resume_checkpoint: "U5" }, 'has no checkpoint "U5"'],
    [{ ...IN_PLACE, resume_checkpoint: "best" }, "holds only weights"],
    [{ ...IN_PLACE, trainer: { start_at_epoch: 1 } }, "start_at_epoch: cannot be used with a resume"],
    [{ ...IN_PLACE, model: { width: 3 } }, "first.weight: [4, 3] in the checkpoint, [3, 3] in the model"],
  ])("%j changes nothing but the log of the run", async (patch, message) => {
    const before = bytesBelow(unbroken);
    expect(await failure(run(source, patch))).toMatchObject({ exitCode: 2, message: expect.stringContaining(message) });
    expect({ ...bytesBelow(unbroken), "log.txt": "" }).toEqual({ ...before, "log.txt": "" });
  });

  test("another shape lists all tensors that differ and no others", async () => {
    const { message } = await failure(branch("narrow", { model: { classes: 3 } }));
    expect(message.match(/^ {2}[\w.]+/gm)).toEqual(["  last.weight", "  last.bias"]);
  });

  test("two callbacks cannot keep their state under one id", async () => {
    const twice = (...ids) => run(tiny({ trainer: { callbacks: [OFFLINE, ...ids.map((id) => ({ ...BEST, id }))] } }));
    expect((await failure(twice(null, null))).message).toContain("so has trainer.callbacks.1");
    expect((await failure(twice("a", "a"))).message).toContain('has the id "a"');
    await twice("a", "b");
  });
});

describe("the PreviousRun initializer", () => {
  function from(run_id, fields, model = {}) {
    const initializer = { kind: "checkpoints.PreviousRun", run_id: "run", stage_name: "train", ...fields };
    const config = { run_id, output_path: source.output_path, trainer: { max_updates: 0 } };
    return run(tiny(config, { model: { initializers: [initializer], ...model } }));
  }

  test.each([
    [{ checkpoint_tag: "latest" }, LAST, "model"],
    [{ checkpoint_tag: { update: 6 } }, "E1_U6_S12", "model"],
    [{ checkpoint_tag: "best" }, "best_model.loss.test.total", "model"],
    [{ checkpoint_tag: "E1", model_info: "ema=0.9" }, "E1_U4_S8", "ema=0.9"],
  ])("with %j gives those weights and leaves the counters at 0", async (fields, name, set) => {
    const { folder } = await from(`weights of ${name}`, fields);
    expect(tensorsOf(folder, "E0_U0_S0")).toEqual(tensorsOf(unbroken, name, set));
    expect(tensorsOf(folder, "E0_U0_S0", "optimizer")).toEqual({});
  });

  test("takes the optimizer's state on request", async () => {
    const { folder } = await from("with moments", { checkpoint_tag: "latest", load_optim: true });
    expect(tensorsOf(folder, "E0_U0_S0", "optimizer")).toEqual(tensorsOf(unbroken, LAST, "optimizer"));
  });

  test("keeps fresh values for a new head, and otherwise wants all shapes to match", async () => {
    const head = { checkpoint_tag: "latest", patterns_to_instantiate: ["last."] };
    const weights = tensorsOf((await from("new head", head, { classes: 5 })).folder, "E0_U0_S0");
    expect(weights["middle.weight"]).toEqual(tensorsOf(unbroken, LAST)["middle.weight"]);
    expect(weights["last.bias"]).toHaveLength(5);
    const { message } = await failure(from("no head", { checkpoint_tag: "latest", keys_to_remove: ["last.bias"] }));
    expect(message).toMatch(/model.initializers.0: .*\n {2}last.bias: absent in the checkpoint/);
  });
});
