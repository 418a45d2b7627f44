# What the benchmark configs share: ShapeNet-Car's sizes and coordinate range, on the built-in data.
output_path: outputs
stage_name: train

data_specs:
  surface_output_dims: { pressure: 1 }
  volume_output_dims: { velocity: 3 }

datasets:
  train:
    kind: aero.PotentialFlow
    split: train
    num_surface_points: 3586
    num_volume_points: 8192
    normalizers:
      surface_position: { kind: normalizers.Position, raw_pos_min: -4.5, raw_pos_max: 6 }
      volume_position: { kind: normalizers.Position, raw_pos_min: -4.5, raw_pos_max: 6 }
      surface_pressure: { kind: normalizers.MeanStd, mean: -0.1, std: 0.4 }
      volume_velocity: { kind: normalizers.MeanStd, mean: [1, 0, 0], std: [0.2, 0.15, 0.15] }
    pipeline: ${pipeline}

pipeline:
  kind: aero.Pipeline
  data_specs: ${data_specs}

model:
  hidden_dim: 192
  num_heads: 3
  mlp_expansion_factor: 4
  supernode_pooling_config: { radius: 9 }
  data_specs: ${data_specs}
  optimizer_config:
    kind: optimizers.Lion
    lr: 5e-5
    weight_decay: 0.05
    clip_grad_norm: 0.25
    schedule_config: { kind: schedules.LinearWarmupCosineDecay, warmup_percent: 0.05 }

trainer:
  kind: aero.Trainer
  effective_batch_size: 1
  max_epochs: 1
