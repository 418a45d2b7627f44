import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { dryRun } from "../../../api/train.ts";
import { loadConfig } from "../../../core/mod.ts";
import { metricsOf } from "../../support/cli.ts";
import { seen } from "./probe_plugin.ts";
import { aero, checkpointsIn, DATA_SPECS, EMA, expectNear, failure, folderOf, IN_ORDER, IN_PLACE } from "./support.ts";
import { logOf, manifestOf, merged, OFFLINE, outputOf, run, seriesOf, tensorsOf, tiny } from "./support.ts";

const LOSS = "loss/online/total/U1";
const COUNTING = { backend: { kind: "probe.Counting" } };
const forget = () => Object.assign(seen, { reads: 0, compiles: 0, readsByUpdate: [], trained: [], evaluated: [] });
const weightsAtEnd = ({ folder }, set) => tensorsOf(folder, checkpointsIn(folder).at(-1), set);

describe("limits and intervals", () => {
  test.each([
    [{ max_updates: null, max_epochs: 2 }, "E2_U8_S16"],
    [{ max_updates: 5 }, "E1_U5_S10"],
    [{ max_updates: null, max_samples: 7 }, "E0_U3_S6"],
    [{ max_updates: 9, max_epochs: 2, max_samples: 13 }, "E1_U6_S12"],
    [{ max_updates: 0 }, "E0_U0_S0"],
    [{ start_at_epoch: 5 }, "E5_U20_S40"],
  ])("%j ends at %s", async (trainer, position) => {
    const { folder } = await run(tiny({ trainer }));
    expect(checkpointsIn(folder)).toEqual([position]);
    expect(manifestOf(folder, position).tags).toEqual(["last"]);
  });

  test("a callback fires at multiples of its counter, at the end only without an interval", async () => {
    const intervals = { e: { every_n_epochs: 1 }, u: { every_n_updates: 3 }, s: { every_n_samples: 5 }, end: {} };
    const values = Array(10).fill(0);
    const callbacks = Object.entries(intervals).map(([key, every]) => ({
      kind: "probe.Script",
      key,
      values,
      ...every,
    }));
    const { folder } = await run(tiny({ trainer: { max_updates: 10, callbacks } }));
    const fired = Object.keys(intervals).map((key) => Object.keys(seriesOf(folder, key)).map(Number));
    expect(fired).toEqual([[4, 8], [3, 6, 9], [3, 5, 8, 10], [10]]);
  });

  test("logging and tracking may count samples, and may share an interval", async () => {
    const trainer = { log_every_n_updates: null, log_every_n_samples: 8, track_every_n_samples: 8 };
    const { folder } = await run(tiny({ trainer }));
    expect(Object.keys(seriesOf(folder, "loss/online/total/S8"))).toEqual(["4", "8", "12"]);
    expect(logOf(folder)).not.toContain("warning");
  });

  test("start_at_epoch moves the counters and the schedule", async () => {
    const schedule_config = { kind: "schedules.Custom", values: [...Array(12).keys()].map((t) => t / 1000) };
    const { folder } = await run(
      tiny({ trainer: { start_at_epoch: 2 }, model: { optimizer_config: { schedule_config } } }),
    );
    expect(seriesOf(folder, "optim/lr/net/default")).toEqual({ 9: 0.008, 10: 0.009, 11: 0.01, 12: 0.011 });
  });

  test("a run of no updates evaluates", async () => {
    const { metrics } = await run(tiny({ trainer: { max_updates: 0, callbacks: [OFFLINE] } }));
    expect(metrics["loss/test/total"]).toBeGreaterThan(0);
  });
});

describe("a wrong config", () => {
  const custom = { kind: "schedules.Custom", values: [0.1] };
  const modifier = { kind: "optimizers.LrScaleByName", name: "first.weigth", scale: 2 };
  test.each([
    [{ trainer: { effective_batch_size: 10 } }, 'effective_batch_size: is 10, but the dataset "train" has only 9'],
    [{ model: { optimizer_config: null } }, "net needs an optimizer_config"],
    [{ model: { optimizer_config: { schedule_config: custom } } }, "values: has 1 values for 12 updates"],
    [{ model: { optimizer_config: { param_group_modifiers_config: [modifier] } } }, 'Did you mean "first.weight"?'],
    [{ trainer: { callbacks: [{ ...OFFLINE, weights: "ema=0.8" }, EMA] } }, 'Did you mean "ema=0.9"?'],
    [{ trainer: { callbacks: [OFFLINE] }, datasets: { test: { length: 0 } } }, 'the dataset "test" has no samples'],
    [{ resume_run_id: "other" }, "does not exist"],
    [{ resume_checkpoint: "E1" }, "resume_checkpoint: needs resume_run_id"],
  ])("%j is named and leaves no folder", async (patch, message) => {
    const config = tiny(patch);
    expect(await failure(run(config))).toMatchObject({ exitCode: 2, message: expect.stringContaining(message) });
    expect(readdirSync(config.output_path)).toEqual([]);
  });

  test("a dry run reports all rules between fields at once", async () => {
    const value = tiny({
      trainer: { effective_batch_size: 8, max_batch_size: 3 },
      model: { optimizer_config: { schedule_config: { kind: "schedules.LinearWarmupCosineDecay" } } },
    });
    const { problems } = await failure(dryRun(await loadConfig({ name: "config", value }, [])));
    expect(problems.map(({ path }) => path.join("."))).toEqual([
      "model.optimizer_config.schedule_config",
      "trainer.max_batch_size",
    ]);
  });

  test("a precision that the backend lacks gives float32 and says so", async () => {
    const [half, full] = [await run(tiny({ trainer: { precision: "bf16" } })), await run(tiny())];
    expect(logOf(half.folder)).toContain("precision bf16 is not available: using float32");
    expect(weightsAtEnd(half)).toEqual(weightsAtEnd(full));
  });
});

describe("accumulation", () => {
  const optimizer_config = { kind: "optimizers.SGD", lr: 0.1 };
  const common = { hidden_dim: 8, num_heads: 2, depth: 1, data_specs: DATA_SPECS, optimizer_config };
  const attention_arguments = { num_slices: 3, dropout: 0.2 };
  const transolver = { kind: "models.Transolver", ...common, attention_arguments };
  const transformer_block_config = { drop_path: 0.2 };
  const transformer = { kind: "models.Transformer", ...common, transformer_block_config };

  // A draw for a single token goes by its place, which the padding of an earlier domain shifts.
  test.each([[transolver, "mse", { num_surface_points: 3 }], [transformer, "relative_l2", {}]])(
    "four batches of 2 give the update of one of 8, with ragged points and dropout (%#)",
    async (model, loss, pipeline) => {
      const config = (trainer) =>
        aero({ wrappers: [{ kind: "probe.Ragged" }], pipeline }, { model }, {
          trainer: { effective_batch_size: 8, loss, ...trainer },
        });
      const [whole, split] = [await run(config({})), await run(config({ max_batch_size: 2 }))];
      expectNear(weightsAtEnd(split), weightsAtEnd(whole));
      expectNear(seriesOf(split.folder, LOSS), seriesOf(whole.folder, LOSS));
      const fresh = weightsAtEnd(await run(config({ max_updates: 0 })));
      expect(() => expectNear(weightsAtEnd(split), fresh, { absolute: 1e-2 })).toThrow();
    },
  );

  test("evaluations between updates are never trained on, even if a callback leaves one early", async () => {
    const trainer = { effective_batch_size: 4, max_batch_size: 2, max_updates: 5 };
    const callbacks = [{ kind: "probe.Glance", every_n_updates: 1 }, { ...OFFLINE, every_n_updates: 1 }];
    const [plain, busy] = [await run(tiny({ trainer })), await run(tiny({ trainer: { ...trainer, callbacks } }))];
    expect(weightsAtEnd(busy)).toEqual(weightsAtEnd(plain));
    expect(Object.keys(seriesOf(busy.folder, "loss/test/total"))).toHaveLength(5);
  });

  test("max_batch_size alone turns it on, and disable_gradient_accumulation off", async () => {
    for (const [disable_gradient_accumulation, graphs] of [[null, 3], [true, 1]]) {
      forget();
      await run(tiny(COUNTING, { trainer: { max_batch_size: 1, disable_gradient_accumulation } }));
      expect(seen.compiles).toBe(graphs);
    }
  });
});

describe("a loss that is not finite", () => {
  const poisoned = (nan_at, trainer) =>
    tiny(IN_ORDER, { datasets: { train: { nan_at } }, trainer: { max_updates: 4, callbacks: [EMA], ...trainer } });
  const stateAt = (folder, name) => ["model", "optimizer", "ema=0.9"].map((set) => tensorsOf(folder, name, set));

  test.each([1, 100])("stops the run with the state from before it, when logging every %d updates", async (every) => {
    const config = poisoned([4], { max_updates: 12, log_every_n_updates: every, track_every_n_updates: every });
    const error = await failure(run(config));
    expect(error).toMatchObject({ exitCode: 1, message: expect.stringContaining("diverged at update 3: the loss") });
    const [folder, sound] = [folderOf(config), await run(poisoned([], { max_updates: 2 }))];
    expect(checkpointsIn(folder)).toEqual(["E0_U2_S4"]);
    expect(manifestOf(folder, "E0_U2_S4").tags).toEqual(["error"]);
    expect(stateAt(folder, "E0_U2_S4")).toEqual(stateAt(sound.folder, "E0_U2_S4"));
    expect(metricsOf(folder).every(({ update }) => update <= 2)).toBe(true);
  });

  test.each([null, 1])("is skipped on request, and the next update trains (max_batch_size %p)", async (size) => {
    const callbacks = [EMA, { kind: "callbacks.Checkpoint", every_n_updates: 1, save_optim: true }];
    const { folder } = await run(poisoned([5], { skip_nan_loss: true, max_batch_size: size, callbacks }));
    expect(stateAt(folder, "E0_U3_S6")).toEqual(stateAt(folder, "E0_U2_S4"));
    expect(tensorsOf(folder, "E1_U4_S8")).not.toEqual(tensorsOf(folder, "E0_U3_S6"));
    expect(stateAt(folder, "E1_U4_S8").flatMap(Object.values).flat().every(Number.isFinite)).toBe(true);
    expect(Object.keys(seriesOf(folder, LOSS))).toEqual(["1", "2", "4"]);
    expect(logOf(folder)).toContain("Skipped update 3");
  });

  test("stops the run after too many in a row, also across a resume", async () => {
    const skipping = { skip_nan_loss: true, skip_nan_loss_max_count: 2, max_updates: 8 };
    await run(poisoned([0, 2, 6], { ...skipping, max_updates: 5 }));
    const config = poisoned([2, 4, 6], { ...skipping, callbacks: [{ kind: "probe.Interrupt", at: [3] }] });
    await run(config);
    expect((await failure(run(config, IN_PLACE))).message).toMatch(/update 4.*3 in a row/);
  });

  test("a finite loss with an infinite gradient stops it too, whatever the clipping", async () => {
    for (const clipping of [{}, { clip_grad_value: 1 }, { clip_grad_norm: 1 }]) {
      const config = tiny({ model: { kink: true, optimizer_config: clipping } });
      expect((await failure(run(config))).message).toContain("update 1: a gradient is not finite");
      expect(existsSync(`${folderOf(config)}/checkpoints`)).toBe(false);
    }
  });

  test("weights that a step has ruined are not saved", async () => {
    const optimizer_config = { kind: "optimizers.SGD", lr: 3e38, weight_decay: 100 };
    const config = tiny({ model: { optimizer_config }, trainer: { autosave_every_seconds: 0 } });
    expect((await failure(run(config))).message).toContain("is not finite after update 1");
    expect(existsSync(`${folderOf(config)}/checkpoints`)).toBe(false);
  });
});

describe("parts and losses", () => {
  const composite = (low, high, max_updates = 1) =>
    aero({}, {
      model: {
        kind: "models.CompositeTransformer",
        hidden_dim: 12,
        num_heads: 2,
        data_specs: DATA_SPECS,
        low_level_blocks: { depth: 1, ...low },
        high_level_blocks: { depth: 1, ...high },
      },
      trainer: { max_updates },
    });
  const clipped = (clip_grad_norm) => ({ optimizer_config: { kind: "optimizers.SGD", lr: 1, clip_grad_norm } });

  async function distancesMoved(low, high) {
    const [before, after] = [await run(composite(low, high, 0)), await run(composite(low, high))]
      .map((result) => weightsAtEnd(result));
    return ["low_level_blocks.", "high_level_blocks."].map((part) =>
      Math.hypot(
        ...Object.keys(after).filter((name) => name.startsWith(part))
          .flatMap((name) => after[name].map((value, i) => value - before[name][i])),
      )
    );
  }

  test("each part of a composite model has its own optimizer and is clipped alone", async () => {
    expectNear(await distancesMoved(clipped(0.01), clipped(0.03)), [0.01, 0.03]);
  });

  test("a frozen part needs no optimizer and stays as it is", async () => {
    expectNear(await distancesMoved({ is_frozen: true }, clipped(0.03)), [0, 0.03]);
  });

  test("two parts cannot share a name, which would mix up their rates", async () => {
    const part = { name: "same", ...clipped(1) };
    expect((await failure(run(composite(part, part)))).message).toContain("two parts of the model are called same");
  });

  test("a frozen model can be evaluated but not trained", async () => {
    const config = tiny({ model: { is_frozen: true, optimizer_config: null }, trainer: { callbacks: [OFFLINE] } });
    expect((await failure(run(config))).message).toContain("Is the whole model frozen?");
    expect((await run(config, { trainer: { max_updates: 0 } })).metrics).toContainKey("loss/test/total");
  });

  test("the general trainer adds up the terms of a plugin's loss", async () => {
    const config = () => tiny(IN_ORDER, { trainer: { loss: { kind: "probe.Absolute" }, max_updates: 1 } });
    const weights = weightsAtEnd(await run(config(), { trainer: { max_updates: 0 } }));
    const { metrics } = await run(config());
    const size = 0.1 * Math.hypot(...outputOf(weights, 0), ...outputOf(weights, 1)) ** 2 / 2;
    expectNear(metrics["loss/online/size/U1"], size);
    expectNear(metrics[LOSS], size + metrics["loss/online/absolute/U1"]);
  });

  test("forward_properties may list keys that the batch lacks, unless the model needs one", async () => {
    const listing = (...forward_properties) =>
      run(aero({}, { model: merged(composite().model, clipped(1)) }, {
        trainer: { forward_properties },
      }));
    await listing("surface_position", "volume_position", "surface_mask_query");
    expect((await failure(listing("surface_position"))).message).toContain("needs the input volume_position");
  });
});

describe("the device", () => {
  test("is not read by updates that log nothing", async () => {
    forget();
    const callbacks = [{ kind: "probe.Watch" }, EMA, { kind: "callbacks.FixedEarlyStopper", stop_at_update: 99 }];
    await run(tiny(COUNTING, { trainer: { log_every_n_updates: 5, track_every_n_updates: 5, callbacks } }));
    const reads = seen.readsByUpdate.slice(1).map((count, index) => count - seen.readsByUpdate[index]);
    // The first update shows its loss and rate.
    expect(reads).toEqual([1, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]);
    expect(seen.compiles).toBe(1);
  });

  test("keeps the losses of more updates than its history holds", async () => {
    const trainer = { max_updates: 1100, log_every_n_updates: 1100, track_every_n_updates: 550 };
    const { folder, metrics } = await run(tiny({ trainer }));
    const { metrics: once } = await run(tiny({ trainer: { ...trainer, track_every_n_updates: 1100 } }));
    const [first, second] = Object.values(seriesOf(folder, "loss/online/total/U550"));
    expectNear(once["loss/online/total/U1100"], (first + second) / 2);
    expect(once["loss/online/total/U1100"]).toBe(metrics["loss/online/total/U1100"]);
  });

  test("gets each epoch in a fresh order, and an evaluation of the training set in its own", async () => {
    forget();
    const callbacks = [{ kind: "callbacks.OfflineLoss", dataset_key: "train" }];
    await run(tiny(COUNTING, { trainer: { max_updates: 8, callbacks } }));
    const epochs = [seen.trained.slice(0, 8), seen.trained.slice(8)];
    expect(epochs.map((indices) => new Set(indices).size)).toEqual([8, 8]);
    expect(epochs[0]).not.toEqual(epochs[1]);
    expect(seen.evaluated).toEqual([...Array(9).keys()]);
  });

  test("compiles a few graphs for samples of many sizes", async () => {
    forget();
    const ragged = { wrappers: [{ kind: "probe.Ragged" }], num_samples: 22 };
    await run(aero(ragged, COUNTING, { trainer: { effective_batch_size: 1, max_updates: 44 } }));
    expect(seen.compiles).toBe(3);
  });
});

test.each([
  [{ optimizer_config: null }, "net needs an optimizer_config"],
  [
    {
      optimizer_config: {
        param_group_modifiers_config: [{ kind: "optimizers.LrScaleByName", name: "last.bais", scale: 2 }],
      },
    },
    'Did you mean "last.bias"?',
  ],
])("a dry run finds what is wrong with the optimizer: %j", async (model, fault) => {
  const { message } = await failure(dryRun(await loadConfig({ name: "config", value: tiny({ model }) }, [])));
  expect(message).toContain(fault);
});
