// A config in TypeScript: a small UPT on the built-in data. The compiler checks each kind and field.
//   deno run -A cli/train.ts --hp examples/typescript/train.ts
import { defineConfig, type KindConfig } from "@eddy-ml/eddy";

const data_specs = { surface_output_dims: { pressure: 1 }, volume_output_dims: { velocity: 3 } };

function ellipsoids(split: "train" | "test", num_samples: number): KindConfig<"datasets"> {
  const position = { kind: "normalizers.Position", raw_pos_min: -3, raw_pos_max: 3, scale: 100 } as const;
  return {
    kind: "aero.PotentialFlow",
    split,
    num_samples,
    normalizers: {
      surface_position: position,
      volume_position: position,
      // With no figures, they are computed from the training set.
      surface_pressure: { kind: "normalizers.MeanStd" },
      volume_velocity: { kind: "normalizers.MeanStd" },
    },
    pipeline: {
      kind: "aero.Pipeline",
      data_specs,
      num_surface_points: 256,
      num_volume_points: 0,
      num_supernodes: 32,
      num_surface_queries: 128,
      num_volume_queries: 128,
    },
  };
}

export default defineConfig({
  output_path: "outputs",
  stage_name: "train",
  datasets: { train: ellipsoids("train", 256), test: ellipsoids("test", 32) },
  model: {
    kind: "models.UPT",
    hidden_dim: 48,
    num_heads: 2,
    mlp_expansion_factor: 2,
    use_rope: true,
    supernode_pooling_config: { radius: 6, max_degree: 8 },
    approximator_depth: 1,
    decoder_config: { depth: 2 },
    data_specs,
    optimizer_config: {
      kind: "optimizers.Muon",
      lr: 3e-3,
      clip_grad_norm: 1,
      schedule_config: { kind: "schedules.LinearWarmupCosineDecay", warmup_percent: 0.05 },
    },
  },
  trainer: {
    kind: "aero.Trainer",
    effective_batch_size: 2,
    max_epochs: 12,
    callbacks: [{ kind: "aero.FieldMetrics", dataset_key: "test", every_n_epochs: 4 }],
  },
});
