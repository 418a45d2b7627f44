// The run of `+experiment/shapenet=upt`, written in code. The compiler checks each kind and field.
//   deno run -A examples/shapenet_car/train_upt.ts dataset_root=FOLDER
// It is a config file too: deno run -A cli/train.ts --hp examples/shapenet_car/train_upt.ts
import process from "node:process";
import { defineConfig, type KindConfig, train } from "@eddy-ml/eddy";

const data_specs = { surface_output_dims: { pressure: 1 }, volume_output_dims: { velocity: 3 } };
const position = { kind: "normalizers.Position", raw_pos_min: -4.5, raw_pos_max: 6 } as const;

function cars(split: "train" | "test"): KindConfig<"datasets"> {
  return {
    kind: "cfd.ShapeNetCar",
    root: "${dataset_root}",
    split,
    normalizers: {
      surface_position: position,
      volume_position: position,
      surface_pressure: { kind: "normalizers.MeanStd", mean: -36.4098, std: 48.6757 },
      volume_velocity: {
        kind: "normalizers.MeanStd",
        mean: [0.00293915, -0.0230546, 17.546032],
        std: [1.361689, 1.267649, 5.850353],
      },
    },
    pipeline: {
      kind: "aero.Pipeline",
      data_specs,
      num_surface_points: 3586,
      num_volume_points: 0,
      num_supernodes: 3586,
      num_surface_queries: 3586,
      num_volume_queries: 4096,
    },
  };
}

const run = defineConfig({
  name: "shapenet-car-upt",
  output_path: "outputs",
  stage_name: "train",
  datasets: {
    train: cars("train"),
    test: cars("test"),
    // Each pass draws other volume points, so ten of them give steadier metrics.
    test_repeat: { ...cars("test"), wrappers: [{ kind: "wrappers.Repeat", repetitions: 10 }] },
  },
  model: {
    kind: "models.UPT",
    name: "upt",
    hidden_dim: 192,
    num_heads: 3,
    mlp_expansion_factor: 4,
    use_rope: true,
    supernode_pooling_config: { radius: 9 },
    approximator_depth: 12,
    decoder_config: { depth: 12 },
    data_specs,
    optimizer_config: {
      kind: "optimizers.Lion",
      lr: 5e-5,
      weight_decay: 0.05,
      clip_grad_norm: 0.25,
      schedule_config: { kind: "schedules.LinearWarmupCosineDecay", warmup_percent: 0.05, end_value: 1e-6 },
    },
  },
  trainer: {
    kind: "aero.Trainer",
    effective_batch_size: 1,
    max_epochs: 500,
    callbacks: [
      { kind: "callbacks.Checkpoint", every_n_epochs: 10 },
      { kind: "callbacks.OfflineLoss", dataset_key: "test", every_n_epochs: 1 },
      { kind: "callbacks.BestCheckpoint", metric_key: "loss/test/total", every_n_epochs: 1 },
      { kind: "aero.FieldMetrics", dataset_key: "test", every_n_epochs: 1 },
      { kind: "aero.FieldMetrics", dataset_key: "test_repeat", every_n_epochs: 100 },
      { kind: "callbacks.Ema", target_factors: [0.9999], every_n_epochs: 10 },
    ],
  },
});

const config = { ...run, dataset_root: "data/shapenet_car" };
export default config;

if (import.meta.main) await train(config, { overrides: process.argv.slice(2) });
