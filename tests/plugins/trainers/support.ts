import { expect } from "bun:test";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { train } from "../../../mod.ts";
import { metricsOf } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { pairAt } from "./probe_plugin.ts";

const isMap = (value) => value?.constructor === Object;

/** `base` with `patches` over it. A map with a `kind` replaces the one that was there. */
export function merged(base, ...patches) {
  const merge = (old, patch) =>
    isMap(old) && isMap(patch) && !patch.kind
      ? { ...old, ...Object.fromEntries(Object.entries(patch).map(([key, value]) => [key, merge(old[key], value)])) }
      : patch;
  return patches.reduce(merge, base);
}

const surroundings = () => ({
  plugins: [fileURLToPath(new URL("probe_plugin.ts", import.meta.url))],
  output_path: scratch(),
  run_id: "run",
  stage_name: "train",
  store_code_in_output: false,
  num_workers: 0,
  backend: { kind: "onnx.Cpu", threads: 1 },
});

/** A tiny regression in a new output folder: 4 updates of 2 samples an epoch, with one sample left over. */
export function tiny(...patches) {
  return merged({
    ...surroundings(),
    datasets: { train: { kind: "probe.Pairs", length: 9 }, test: { kind: "probe.Pairs", length: 5, first: 100 } },
    model: { kind: "probe.Net", optimizer_config: { lr: 0.05 } },
    trainer: {
      kind: "trainers.General",
      loss: { kind: "trainers.MeanSquaredError", output: "y", target: "y" },
      effective_batch_size: 2,
      max_updates: 12,
      log_every_n_updates: 1,
      callbacks: [],
    },
  }, ...patches);
}

export const OFFLINE = { kind: "callbacks.OfflineLoss", dataset_key: "test", every_n_updates: 2 };
export const BEST = { kind: "callbacks.BestCheckpoint", metric_key: "loss/test/total", every_n_updates: 2 };
export const EMA = { kind: "callbacks.Ema", target_factors: [0.9] };
export const IN_ORDER = { datasets: { train: { sampler: { kind: "samplers.Sequential" } } } };
export const IN_PLACE = { resume_run_id: "run" };

/** `tiny` with all that a resume has to get right: noise, dropout, a schedule, averages and the best weights. */
export function eventful(callbacks = [], ...patches) {
  const schedule_config = { kind: "schedules.LinearWarmupCosineDecay", warmup_steps: 2 };
  return tiny({
    datasets: { train: { noise: 0.1 } },
    model: { dropout: 0.2, optimizer_config: { lr: 0.3, weight_decay: 0.1, clip_grad_norm: 1, schedule_config } },
    trainer: {
      log_every_n_updates: 3,
      track_every_n_updates: 1,
      callbacks: [OFFLINE, { ...OFFLINE, weights: "ema=0.9" }, { ...BEST, tolerances: [0] }, EMA, ...callbacks],
    },
  }, ...patches);
}

export const DATA_SPECS = { surface_output_dims: { pressure: 1 }, volume_output_dims: { velocity: 3 } };

/** A few ellipsoids. `dataset` goes over both splits. */
export function aero(dataset = {}, ...patches) {
  const position = { kind: "normalizers.Position", scale: 2 };
  const split = (split, num_samples) =>
    merged({
      kind: "aero.PotentialFlow",
      split,
      num_samples,
      num_surface_points: 24,
      num_volume_points: 24,
      normalizers: {
        surface_position: position,
        volume_position: position,
        surface_pressure: { kind: "normalizers.MeanStd", mean: -0.1, std: 0.4 },
        volume_velocity: { kind: "normalizers.MeanStd", mean: [1, 0, 0], std: [0.2, 0.1, 0.3] },
      },
      pipeline: { kind: "aero.Pipeline", data_specs: DATA_SPECS },
    }, dataset);
  return merged({
    ...surroundings(),
    datasets: { train: split("train", 8), test: split("test", 3) },
    model: { kind: "probe.Pointwise", optimizer_config: { lr: 0.05 } },
    trainer: { kind: "aero.Trainer", effective_batch_size: 2, max_updates: 2, log_every_n_updates: 1 },
  }, ...patches);
}

export const run = (config, ...patches) => train(merged(config, ...patches), { quiet: true });
export const folderOf = ({ output_path, run_id, stage_name }) => join(output_path, run_id, stage_name);
export const logOf = (folder) => readFileSync(join(folder, "log.txt"), "utf8");
export const checkpointsIn = (folder) => readdirSync(join(folder, "checkpoints")).sort();
export const filesOf = (folder, name) => readdirSync(join(folder, "checkpoints", name)).sort();
export const manifestOf = (folder, name) =>
  JSON.parse(readFileSync(join(folder, "checkpoints", name, "manifest.json")));

/** Writes a config to a file, for the commands. */
export function fileOf(config) {
  const file = join(scratch(), "config.json");
  writeFileSync(file, JSON.stringify(config));
  return file;
}

/** The error of a run that must fail. */
export function failure(promise) {
  return promise.then(() => Promise.reject(new Error("It did not fail.")), (error) => error);
}

/** The tensors of a checkpoint as lists of numbers, read without Eddy's reader. */
export function tensorsOf(folder, name, set = "model") {
  const bytes = readFileSync(join(folder, "checkpoints", name, `${set}.safetensors`));
  const start = 8 + Number(bytes.readBigUInt64LE());
  return Object.fromEntries(
    Object.entries(JSON.parse(bytes.subarray(8, start))).map(([key, { data_offsets: [from, to] }]) => [
      key,
      Array.from({ length: (to - from) / 4 }, (_, i) => bytes.readFloatLE(start + from + 4 * i)),
    ]),
  );
}

/** All files below a folder with their bytes. */
export function bytesBelow(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(folder, name)).toString("base64")]));
}

/** The lines of `metrics.jsonl` without what depends on the clock or the process. */
export function repeatable(folder) {
  return metricsOf(folder).map((line) =>
    Object.fromEntries(Object.entries(line).filter(([key]) => !/^(train_time|memory)\//.test(key)))
  );
}

/** The values of one metric by update. */
export function seriesOf(folder, key) {
  return Object.fromEntries(metricsOf(folder).filter((line) => key in line).map((line) => [line.update, line[key]]));
}

/** All that an unbroken run and a resumed one must share, byte for byte. `last` names the last checkpoint. */
export function outcomeOf(folder, last = "E3_U12_S24") {
  const names = [last, ...checkpointsIn(folder).filter((name) => name.startsWith("best_model."))];
  const files = names.flatMap((name) =>
    Object.entries(bytesBelow(join(folder, "checkpoints", name))).map(([file, bytes]) => [`${name}/${file}`, bytes])
  );
  return {
    files: Object.fromEntries(files.filter(([name]) => !name.endsWith("manifest.json"))),
    metrics: repeatable(folder),
    summary: existsSync(join(folder, "basetracker", "summary.yaml")),
  };
}

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A linear layer, in float64. */
export function affine(weights, name, x) {
  return weights[`${name}.bias`].map((bias, row) =>
    [...x].reduce((sum, value, column) => sum + value * weights[`${name}.weight`][row * x.length + column], bias)
  );
}

/** What `probe.Net` gives for a sample of `probe.Pairs`. */
export function outputOf(weights, index) {
  const hidden = affine(weights, "middle", affine(weights, "first", pairAt(index).x).map(Math.tanh));
  return affine(weights, "last", hidden.map(Math.tanh));
}

/** Its mean squared error over some samples. */
export function errorOf(weights, indices) {
  return mean(indices.flatMap((index) => outputOf(weights, index).map((y, i) => (y - pairAt(index).y[i]) ** 2)));
}

/** Holds numbers, or lists or maps of them, to `expected` within `absolute + relative·|expected|`. */
export function expectNear(actual, expected, { absolute = 1e-6, relative = 1e-5 } = {}, path = "value") {
  if (typeof expected === "number") {
    const isNear = Math.abs(actual - expected) <= absolute + relative * Math.abs(expected) || actual === expected;
    return expect(`${path}: ${isNear ? expected : actual}`).toBe(`${path}: ${expected}`);
  }
  expect(Object.keys(actual).sort()).toEqual(Object.keys(expected).sort());
  for (const key in expected) expectNear(actual[key], expected[key], { absolute, relative }, `${path}.${key}`);
}
