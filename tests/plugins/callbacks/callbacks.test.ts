import { beforeAll, describe, expect, test } from "bun:test";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readYaml } from "../../../core/mod.ts";
import { cliOk } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { pairAt } from "../trainers/probe_plugin.ts";
import { checkpointsIn, errorOf, expectNear, failure, fileOf, filesOf, folderOf } from "../trainers/support.ts";
import { IN_ORDER, IN_PLACE, logOf, manifestOf, mean, OFFLINE, outputOf } from "../trainers/support.ts";
import { aero, DATA_SPECS, run, seriesOf, tensorsOf, tiny } from "../trainers/support.ts";

const TEST_SET = [100, 101, 102, 103, 104];
const nameAt = (update) => `E${Math.floor(update / 4)}_U${update}_S${2 * update}`;
const EACH = { every_n_updates: 1 };
const KEEP_EACH = { kind: "callbacks.Checkpoint", ...EACH };
const script = (key, values) => ({ kind: "probe.Script", key, values, ...EACH });
const withCallbacks = (max_updates, ...callbacks) => tiny({ trainer: { max_updates, callbacks } });

describe("against numbers worked out from the weights of each update", () => {
  const factors = [0.5, 0.9999];
  let folder, weights;
  const batchOf = (update) => [0, 1].map((at) => (update - 1) % 4 * 2 + at);
  const online = (...updates) => mean(updates.map((update) => errorOf(weights[update - 1], batchOf(update))));
  const levelOf = (update, indices) => mean(indices.flatMap((index) => outputOf(weights[update], index)));
  const averageAt = (update, factor) =>
    weights.slice(1, update + 1).reduce((old, next) =>
      Object.fromEntries(
        Object.entries(old).map(([name, values]) => [
          name,
          values.map((e, i) => factor * e + (1 - factor) * next[name][i]),
        ]),
      ), weights[0]);

  beforeAll(async () => {
    const every = { every_n_epochs: 1 };
    const tracking = { kind: "callbacks.TrackAdditionalOutputs", patterns: ["lev"] };
    const callbacks = [
      KEEP_EACH,
      { kind: "callbacks.Ema", target_factors: factors, ...every },
      { kind: "callbacks.OnlineLoss", ...every },
      { kind: "callbacks.OfflineLoss", dataset_key: "test", output_patterns_to_log: ["lev"], ...every },
      { kind: "callbacks.OfflineLoss", dataset_key: "test", weights: "ema=0.5", batch_size: 3 },
      { kind: "callbacks.Accuracy", dataset_key: "test", output: "y", ...every },
      { ...tracking, save_output: true, ...every },
      { ...tracking, reduce: "last", every_n_updates: 3 },
    ];
    const optimizer_config = {
      weight_decay: 0.1,
      schedule_config: { kind: "schedules.LinearDecreasing", max_value: 0.08, end_value: 0.01 },
      weight_decay_schedule: { kind: "schedules.LinearIncreasing", max_value: 0.7 },
      param_group_modifiers_config: [{ kind: "optimizers.LrScaleByName", name: "last.weight", scale: 2 }],
    };
    const trainer = { max_updates: 8, track_every_n_updates: 4, callbacks };
    ({ folder } = await run(tiny(IN_ORDER, { trainer, model: { optimizer_config } })));
    weights = [tensorsOf((await run(withCallbacks(0))).folder, nameAt(0))];
    for (let update = 1; update <= 8; update++) weights.push(tensorsOf(folder, nameAt(update)));
  });

  test("the online loss is the mean since it last fired", () => {
    expectNear(seriesOf(folder, "loss/online/total/E1"), { 4: online(1, 2, 3, 4), 8: online(5, 6, 7, 8) });
    expectNear(seriesOf(folder, "loss/online/y_loss/U1")[6], online(6));
  });

  test("the offline loss weighs a short last batch by its size, and so do its extra outputs", () => {
    const [early, late] = [4, 8].map((update) => errorOf(weights[update], TEST_SET));
    expectNear(seriesOf(folder, "loss/test/total"), { 4: early, 8: late });
    expectNear(seriesOf(folder, "lossdiff/test/y_loss")[8], late - online(5, 6, 7, 8));
    expectNear(seriesOf(folder, "level/test")[8], levelOf(8, TEST_SET));
  });

  test("moving averages start as the first weights, follow each update, and can be evaluated", () => {
    for (const factor of factors) expectNear(tensorsOf(folder, nameAt(4), `ema=${factor}`), averageAt(4, factor));
    expectNear(seriesOf(folder, "loss/test/total/ema=0.5"), { 8: errorOf(averageAt(8, 0.5), TEST_SET) });
  });

  test("accuracy is the share of samples whose largest output is their class", () => {
    const hit = (update) => (index) => {
      const [first, second] = outputOf(weights[update], index);
      return Number(Number(second > first) === pairAt(index).class);
    };
    expectNear(seriesOf(folder, "metrics/test/accuracy"), {
      4: mean(TEST_SET.map(hit(4))),
      8: mean(TEST_SET.map(hit(8))),
    });
  });

  test("extra outputs are logged as their mean or last value, and saved", () => {
    const levels = [5, 6, 7, 8].map((update) => levelOf(update - 1, batchOf(update)));
    expectNear(seriesOf(folder, "level/E1")[8], mean(levels));
    expectNear(seriesOf(folder, "level/U3")[6], levels[1]);
    expectNear(JSON.parse(readFileSync(join(folder, "update_outputs/level_E2_U8_S16.json"))), levels);
  });

  test("scheduled rates and decays are logged by group, also after the first update", () => {
    expectNear(seriesOf(folder, "optim/lr/net/default"), { 1: 0.08, 4: 0.05, 8: 0.01 });
    expectNear(seriesOf(folder, "optim/lr/net/lr_scale=2"), { 1: 0.16, 4: 0.1, 8: 0.02 });
    expectNear(seriesOf(folder, "optim/lr/net/weight_decay=0")[4], 0.05);
    expectNear(seriesOf(folder, "optim/wd/net/default"), { 1: 0, 4: 0.3, 8: 0.7 });
    expect(seriesOf(folder, "optim/wd/net/weight_decay=0")).toEqual({});
  });

  test("time, memory and progress are reported", () => {
    for (const phase of ["data_wait", "getitem", "collate", "update"]) {
      const [usual, most] = ["mean", "max"].map((kind) => seriesOf(folder, `train_time/${phase}/${kind}/U1`)[3]);
      expect([usual > 0, most]).toEqual([true, usual]);
    }
    const peak = seriesOf(folder, "memory/peak_resident_mib")[8];
    expect(peak > 20 && peak <= process.resourceUsage().maxRSS / 1024).toBe(true);
    expect(logOf(folder)).toContain(`E0_U1_S2   12%  loss ${online(1).toPrecision(4)}`);
  });

  test("the summary has the counts, and the best and last value of each ranked metric", async () => {
    const summary = await readYaml(join(folder, "basetracker/summary.yaml"));
    const [losses, accuracies] = ["loss/online/total/U1", "metrics/test/accuracy"]
      .map((key) => Object.values(seriesOf(folder, key)));
    expect(summary).toMatchObject({
      "ds_stats/train/len": 9,
      "ds_stats/test/len": 5,
      "param_count/net": 4 * 4 + 5 * 5 + 2 * 6,
      "param_count/net/frozen": 0,
      "loss/online/total/U1/min": Math.min(...losses),
      "loss/online/total/U1/last": losses.at(-1),
      "metrics/test/accuracy/max": Math.max(...accuracies),
    });
    expect(Object.keys(summary).filter((key) => /^(optim|train_time|lossdiff)/.test(key))).toEqual([]);
  });

  test("older checkpoints keep what their callbacks asked for, and the last two everything", () => {
    const averages = ["ema=0.5.safetensors", "ema=0.9999.safetensors"];
    expect(filesOf(folder, nameAt(3))).toEqual(["manifest.json", "model.safetensors"]);
    expect(filesOf(folder, nameAt(4))).toEqual([...averages, "manifest.json", "model.safetensors"]);
    for (const update of [7, 8]) expect(filesOf(folder, nameAt(update))).toContain("state.json");
  });
});

describe("callbacks that read a metric", () => {
  const values = [5, 3, 3, NaN, 2, 4, 4, 4];

  test("the best checkpoint holds the weights of the strictly best value, and so do those for tolerances", async () => {
    const best = { kind: "callbacks.BestCheckpoint", metric_key: "my/error", tolerances: [1, 2, 3], ...EACH };
    const { folder } = await run(withCallbacks(8, script("my/error", values), best, KEEP_EACH));
    const names = checkpointsIn(folder).filter((name) => name.startsWith("best"));
    const updates = { "": 5, ".tolerance=1": 2, ".tolerance=2": 5 };
    expect(names).toEqual(Object.keys(updates).map((suffix) => `best_model.my.error${suffix}`));
    expect(names.map((name) => tensorsOf(folder, name))).toEqual(
      Object.values(updates).map((update) => tensorsOf(folder, nameAt(update))),
    );
  });

  test.each([["top/Accuracy_loss", 1, false], ["LOSS", 5, false], ["score", 1, true]])(
    "%s is best at update %d",
    async (metric_key, update, warns) => {
      const best = { kind: "callbacks.BestCheckpoint", metric_key, ...EACH };
      const { folder } = await run(withCallbacks(8, script(metric_key, values), best));
      expect(manifestOf(folder, checkpointsIn(folder).at(-1)).position.update).toBe(update);
      expect(logOf(folder).includes("higher is taken as better")).toBe(warns);
    },
  );

  test("BestMetric logs the targets as they were at the source's best", async () => {
    const best = {
      kind: "callbacks.BestMetric",
      source_metric_key: "loss",
      target_metric_keys: ["other"],
      optional_target_metric_keys: ["absent"],
      ...EACH,
    };
    const { folder } = await run(withCallbacks(6, script("loss", values), script("other", [1, 2, 3, 4, 5, 6]), best));
    expect(Object.values(seriesOf(folder, "other/at_best/loss"))).toEqual([1, 2, 2, 2, 5, 5]);
  });

  test("the metric stopper counts checks in a row, across a resume, and stays stopped", async () => {
    const stopper = { kind: "callbacks.MetricEarlyStopper", metric_key: "loss", tolerance: 3, ...EACH };
    const config = withCallbacks(12, script("loss", values), stopper, { kind: "probe.Interrupt", at: [7] });
    for (let start = 0; start < 3; start++) await run(config, IN_PLACE);
    expect(checkpointsIn(folderOf(config))).toEqual([nameAt(7), nameAt(8)]);
    expect(manifestOf(folderOf(config), nameAt(8)).tags).toEqual(["last", "early_exit"]);
  });

  test("an unknown metric is named with the known ones, and the run can go on once it is mended", async () => {
    const reading = (metric_key) => [OFFLINE, { kind: "callbacks.BestCheckpoint", metric_key, every_n_updates: 2 }];
    const config = withCallbacks(2, ...reading("loss/tset/total"));
    expect((await failure(run(config))).message).toContain(
      'no metric "loss/tset/total" is logged at update 2. Did you mean "loss/test/total"? ' +
        "Logged so far: loss/test/y_loss, loss/test/total.",
    );
    const { folder } = await run(config, IN_PLACE, { trainer: { callbacks: reading("loss/test/total") } });
    expect(checkpointsIn(folder)).toEqual([nameAt(2), "best_model.loss.test.total"]);
  });
});

test.each([[{ stop_at_epoch: 1 }, 4], [{ stop_at_update: 3 }, 3], [{ stop_at_sample: 9 }, 5]])(
  "the fixed stopper %j ends the run at update %d with its schedule unchanged",
  async (limit, update) => {
    const schedule_config = { kind: "schedules.LinearIncreasing", max_value: 0.011 };
    const config = withCallbacks(12, { kind: "callbacks.FixedEarlyStopper", ...limit });
    const { folder, metrics } = await run(config, { model: { optimizer_config: { schedule_config } } });
    expect(checkpointsIn(folder)).toEqual([nameAt(update)]);
    expectNear(metrics["optim/lr/net/default"], (update - 1) / 1000);
  },
);

test.each([
  [{ kind: "callbacks.TrackAdditionalOutputs", keys: ["levle"], ...EACH }, 'Did you mean "level"?'],
  [{ kind: "callbacks.Accuracy", dataset_key: "test" }, `"logits" is not among the model's outputs`],
  [{ kind: "callbacks.Ema", target_factors: [0.9], model_paths: ["fir"] }, 'no parameter below "fir"'],
  [{ kind: "callbacks.Checkpoint", model_names: ["nett"] }, 'Did you mean "net"?'],
  [{ kind: "callbacks.Checkpoint", save_weights: false, save_latest_weights: false }, "saves nothing"],
  [script("update", [7]), 'cannot log "update"'],
])("%j fails with a hint", async (callback, message) => {
  expect((await failure(run(withCallbacks(1, callback)))).message).toContain(message);
});

test("averages of a sub-model leave the rest as it is, and save_last_weights works alone", async () => {
  const ema = { kind: "callbacks.Ema", target_factors: [1], model_paths: ["last"], save_weights: false, ...EACH };
  const config = withCallbacks(2, ema);
  const { folder } = await run(config);
  const [fresh, trained] = [tensorsOf((await run(withCallbacks(0))).folder, nameAt(0)), tensorsOf(folder, nameAt(2))];
  await run(config, IN_PLACE, { trainer: { max_updates: 5, autosave_every_seconds: 0 } });
  expect(checkpointsIn(folder)).toEqual([2, 4, 5].map(nameAt));
  const head = { "last.weight": fresh["last.weight"], "last.bias": fresh["last.bias"] };
  expect(tensorsOf(folder, nameAt(2), "ema=1")).toEqual({ ...trained, ...head });
});

test("the parts of a composite model are counted and saved one by one", async () => {
  const model = {
    kind: "models.CompositeTransformer",
    name: "both",
    hidden_dim: 12,
    num_heads: 2,
    data_specs: DATA_SPECS,
    low_level_blocks: { name: "low", depth: 1, is_frozen: true },
    high_level_blocks: { name: "high", depth: 1, optimizer_config: { lr: 0.1 } },
  };
  const callbacks = [{ kind: "callbacks.Checkpoint", model_names: ["both.high"] }];
  const { folder } = await run(aero({}, { model, trainer: { max_updates: 0, callbacks } }));
  const all = Object.entries(tensorsOf(folder, "E0_U0_S0"));
  const [low, high] = ["low", "high"].map((part) => all.filter(([name]) => name.startsWith(`${part}_level_blocks.`)));
  expect(tensorsOf(folder, "E0_U0_S0.high")).toEqual(Object.fromEntries(high));
  const [frozen, trained] = [low, high].map((part) => part.flatMap(([, values]) => values).length);
  expect(await readYaml(join(folder, "basetracker/summary.yaml"))).toMatchObject({
    "param_count/total": frozen + trained,
    "param_count/total/trainable": trained,
    "param_count/low/frozen": frozen,
    "param_count/high": trained,
  });
});

test("a run stores the commit that it ran from, and the changes to it", async () => {
  const cwd = scratch({ "model.ts": "committed\n" });
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...args], { cwd });
  for (const args of [["init", "-q"], ["add", "."], ["commit", "-qm", "first"]]) git(...args);
  writeFileSync(join(cwd, "model.ts"), "changed\n");
  const config = tiny({ store_code_in_output: true, trainer: { max_updates: 1 } });
  await cliOk("train", [fileOf(config)], { cwd, runtime: "bun" });
  expect(String(execFileSync("tar", ["-xzOf", "code.tar.gz"], { cwd: folderOf(config) }))).toBe("committed\n");
  expect(readFileSync(join(folderOf(config), "code.patch"), "utf8")).toContain("-committed\n+changed");
});
