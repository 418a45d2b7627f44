import { spyOn } from "bun:test";
import { Buffer } from "node:buffer";
import process from "node:process";
import { InferenceSession, Tensor } from "onnxruntime-node";
import { loadPredictor, train } from "../../../mod.ts";
import { ndarray, Random } from "../../../core/mod.ts";
import { floats, folderOf } from "../cfd/support.ts";
import { scratch } from "../../support/scratch.ts";

export const ONE_THREAD = "backend={kind:onnx.Cpu,threads:1}";

export function meshOf(points, connectivity = [], arrays = {}) {
  const count = connectivity.length / 3;
  return {
    points: { dtype: "float32", ...floats(points, [points.length / 3, 3]) },
    cells: {
      offsets: new Int32Array(count + 1).map((_, at) => 3 * at),
      connectivity: Int32Array.from(connectivity),
      types: new Uint8Array(count).fill(5),
    },
    pointData: {},
    cellData: {},
    ...arrays,
  };
}

/** A closed surface of `rings` × `around` + 2 points, wound outwards. */
export function ellipsoid([a, b, c] = [1.2, 0.7, 0.6], rings = 7, around = 10) {
  const [points, triangles, last] = [[a, 0, 0], [], rings * around + 1];
  const at = (ring, step) => ring < 0 ? 0 : ring === rings ? last : 1 + ring * around + step % around;
  for (let ring = 0; ring < rings; ring++) {
    for (let step = 0; step < around; step++) {
      const [polar, angle] = [Math.PI * (ring + 1) / (rings + 1), 2 * Math.PI * step / around];
      points.push(a * Math.cos(polar), b * Math.sin(polar) * Math.cos(angle), c * Math.sin(polar) * Math.sin(angle));
      triangles.push(at(ring - 1, step), at(ring, step), at(ring, step + 1));
      triangles.push(at(ring, step), at(ring + 1, step + 1), at(ring, step + 1));
    }
  }
  points.push(-a, 0, 0);
  return meshOf(points, triangles);
}

/** The same surface with point `i` of the result being point `order[i]` of `mesh`. */
export function shuffled(mesh, seed = 0) {
  const order = Random.of("shuffle", seed).permutation(mesh.points.shape[0]);
  const places = new Int32Array(order.length);
  order.forEach((point, place) => places[point] = place);
  const points = [...order].flatMap((point) => [...mesh.points.data.subarray(3 * point, 3 * point + 3)]);
  return { order, mesh: meshOf(points, mesh.cells.connectivity.map((point) => places[point])) };
}

/** The corners of each triangle on their own, wound the other way. */
export function invertedSoup({ points, cells }) {
  const corners = cells.connectivity.toReversed();
  const coordinates = [...corners].flatMap((point) => [...points.data.subarray(3 * point, 3 * point + 3)]);
  return { corners, mesh: meshOf(coordinates, [...corners.keys()]) };
}

/** A binary STL file. */
export function stlOf({ points, cells: { connectivity } }) {
  const bytes = Buffer.alloc(84 + 50 * connectivity.length / 3);
  bytes.writeUInt32LE(connectivity.length / 3, 80);
  connectivity.forEach((point, corner) => {
    const at = 84 + 50 * Math.floor(corner / 3) + 12 + 12 * (corner % 3);
    for (let axis = 0; axis < 3; axis++) bytes.writeFloatLE(points.data[3 * point + axis], at + 4 * axis);
  });
  return bytes;
}

const SIZES = { hidden_dim: 24, num_heads: 2, mlp_expansion_factor: 2 };
const POOLED = { ...SIZES, supernode_pooling_config: { k: 4, init_weights: "torch" } };
const BLOCKS = { ...SIZES, depth: 1, transformer_block_config: { init_weights: "torch" } };
const SLICED = { kind: "models.Transolver", ...BLOCKS, attention_arguments: { num_slices: 4 } };
const UPT = { kind: "models.UPT", ...POOLED, approximator_depth: 1, use_rope: true };
const ALL = { num_surface_points: 48, num_volume_points: 32 };

/** Tiny models, each with a pipeline that takes all of 48 surface and 32 volume points. */
export const MODELS = {
  "Transolver": [SLICED, ALL],
  "Transolver++": [{ ...SLICED, attention_constructor: "transolver_plusplus" }, ALL],
  "Transformer": [{ kind: "models.Transformer", ...BLOCKS, use_rope: true }, ALL],
  "UPT": [UPT, { num_supernodes: 48, num_volume_points: 0, num_surface_queries: 48, num_volume_queries: 32 }],
  "UPT without queries": [UPT, { ...ALL, num_supernodes: 48 }],
  "AB-UPT": [
    { kind: "models.ABUPT", ...POOLED, physics_blocks: ["perceiver", "shared", "cross", "joint"] },
    { num_geometry_supernodes: 48, num_surface_anchor_points: 48, num_volume_anchor_points: 32 },
  ],
};

async function trained(datasets, model, callbacks = []) {
  const config = {
    output_path: scratch(),
    num_workers: 0,
    store_code_in_output: false,
    datasets,
    model: { ...model, optimizer_config: { lr: 1e-2 } },
    trainer: { kind: "aero.Trainer", effective_batch_size: 1, max_updates: 12, callbacks },
  };
  return { datasets, ...await train(config, { quiet: true, overrides: [ONE_THREAD] }) };
}

const SCORES = [{ kind: "aero.FieldMetrics", dataset_key: "test" }];
const flowRuns = new Map();

/** A run of one of the `MODELS` on ellipsoids, with metrics on one of them. */
export function flowRun(name) {
  const [model, counts] = MODELS[name];
  const data_specs = {
    surface_output_dims: { pressure: 1 },
    volume_output_dims: { velocity: 3 },
    surface_feature_dim: { surface_normals: 3, surface_sdf: 1 },
    volume_feature_dim: { volume_sdf: 1, volume_normals: 3 },
    use_physics_features: name !== "AB-UPT",
  };
  const position = { kind: "normalizers.Position", raw_pos_min: -3, raw_pos_max: 3, scale: 10 };
  const computed = { kind: "normalizers.MeanStd" };
  const dataset = (split, num_samples) => ({
    kind: "aero.PotentialFlow",
    split,
    num_samples,
    num_surface_points: 48,
    num_volume_points: 32,
    normalizers: {
      surface_position: position,
      volume_position: position,
      surface_pressure: computed,
      volume_velocity: computed,
      volume_sdf: { ...computed, logscale: true },
    },
    pipeline: { kind: "aero.Pipeline", data_specs, dataset_statistics: { volume_sdf_mean: 0.3 }, ...counts },
  });
  const datasets = { train: dataset("train", 2), test: dataset("test", 1) };
  if (!flowRuns.has(name)) flowRuns.set(name, trained(datasets, { ...model, data_specs }, SCORES));
  return flowRuns.get(name);
}

/** An ellipsoid as a solver would leave it: with a pressure `p`, a wall temperature `T`, and its `inflow`. */
export function result(length) {
  const mesh = ellipsoid([length, 0.7, 0.6]);
  const column = (value) => ndarray(new Float32Array(mesh.points.shape[0]).map((_, at) => value(at)));
  const pointData = { p: column((at) => 100 - 20 * mesh.points.data[3 * at]), T: column((at) => 300 + at) };
  return { ...mesh, pointData, fieldData: { inflow: floats([10 * length, 1], [2]) } };
}

/** A Transolver's run on a folder of two results, with metrics on both. */
export async function folderRun({ dataset, specs, model, pipeline, test = pipeline } = {}) {
  const root = await folderOf({ "a.vtp": result(1), "b.vtp": result(1.3) });
  const data_specs = {
    surface_output_dims: { pressure: 1 },
    surface_feature_dim: { surface_normals: 3 },
    use_physics_features: true,
    ...specs,
  };
  const withPipeline = (fields) => ({
    kind: "cfd.MeshFolder",
    root,
    split: "all",
    arrays: { surface_pressure: "p" },
    normalizers: {
      surface_position: { kind: "normalizers.Position", scale: 10 },
      surface_pressure: { kind: "normalizers.MeanStd" },
    },
    ...dataset,
    pipeline: { kind: "aero.Pipeline", data_specs, ...fields },
  });
  const datasets = { train: withPipeline(pipeline), test: withPipeline(test) };
  return { root, ...await trained(datasets, { ...SLICED, ...model, data_specs }, SCORES) };
}

/** Calls `use` with the predictor of a run, and with a function that gives the warnings so far. */
export async function withPredictor(run, use, options = {}) {
  const stderr = spyOn(process.stderr, "write").mockImplementation(() => true);
  try {
    const predictor = await loadPredictor(run, { overrides: [ONE_THREAD], quiet: true, ...options });
    return await use(predictor, () => stderr.mock.calls.join("")).finally(() => predictor.close());
  } finally {
    stderr.mockRestore();
  }
}

/** Runs an ONNX file in a session with the runtime's defaults. */
export async function runBare(file, inputs) {
  const session = await InferenceSession.create(file, { intraOpNumThreads: 1 });
  const feeds = Object.entries(inputs).map(([name, { data, shape }]) => [name, new Tensor(data, shape)]);
  const outputs = await session.run(Object.fromEntries(feeds)).finally(() => session.release());
  return Object.fromEntries(Object.entries(outputs).map(([name, { data, dims }]) => [name, { data, shape: dims }]));
}

/** The largest difference, as a share of the range of `expected`. */
export function misfit(found, expected) {
  if (found.length !== expected.length) throw new Error(`found ${found.length} values for ${expected.length}`);
  const range = expected.reduce((a, b) => Math.max(a, b)) - expected.reduce((a, b) => Math.min(a, b));
  return expected.reduce((most, value, at) => Math.max(most, Math.abs(found[at] - value)), 0) / range;
}

export function relativeError(found, truth) {
  const norm = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
  return norm(Float64Array.from(truth, (value, at) => found[at] - value)) / norm(truth);
}
