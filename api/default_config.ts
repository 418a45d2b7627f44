import type { Config, KindConfig } from "./config.ts";

const data_specs = {
  surface_output_dims: { pressure: 1 },
  volume_output_dims: { velocity: 3 },
  surface_feature_dim: { surface_normals: 3 },
  volume_feature_dim: { volume_sdf: 1, volume_normals: 3 },
  use_physics_features: true,
};

function ellipsoids(split: "train" | "test", num_samples: number, points: number): KindConfig<"datasets"> {
  const position = { kind: "normalizers.Position", raw_pos_min: -3, raw_pos_max: 3, scale: 10 } as const;
  return {
    kind: "aero.PotentialFlow",
    split,
    num_samples,
    normalizers: {
      surface_position: position,
      volume_position: position,
      surface_pressure: { kind: "normalizers.MeanStd", mean: -0.1, std: 0.4 },
      volume_velocity: { kind: "normalizers.MeanStd", mean: [1, 0, 0], std: [0.2, 0.15, 0.15] },
    },
    pipeline: { kind: "aero.Pipeline", data_specs, num_surface_points: points, num_volume_points: points },
  };
}

/** What `train` runs with no file: a small Transolver learns the flow around ellipsoids, which needs no download. */
export const defaultConfig: Config = {
  name: "potential-flow",
  output_path: "outputs",
  stage_name: "train",
  datasets: { train: ellipsoids("train", 256, 128), test: ellipsoids("test", 32, 128) },
  model: {
    kind: "models.Transolver",
    hidden_dim: 48,
    num_heads: 2,
    depth: 2,
    mlp_expansion_factor: 2,
    attention_arguments: { num_slices: 8 },
    data_specs,
    optimizer_config: {
      kind: "optimizers.Muon",
      lr: 3e-3,
      weight_decay: 0.01,
      clip_grad_norm: 1,
      schedule_config: { kind: "schedules.LinearWarmupCosineDecay", warmup_percent: 0.05 },
    },
  },
  trainer: {
    kind: "aero.Trainer",
    effective_batch_size: 2,
    max_epochs: 8,
    callbacks: [
      { kind: "callbacks.OfflineLoss", dataset_key: "test", every_n_epochs: 2 },
      { kind: "aero.FieldMetrics", dataset_key: "test" },
    ],
  },
};
