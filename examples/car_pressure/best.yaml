# The most accurate recipe that we found for half an hour on two cores. The model sees only geometry.
#   deno run -A cli/train.ts --hp examples/car_pressure/best.yaml dataset_root=FOLDER
name: car-pressure-best
output_path: outputs
stage_name: train
dataset_root: ???

data_specs:
  surface_output_dims: { pressure: 1 }
  surface_feature_dim: { surface_normals: 3, surface_geometry: 32 }
  use_physics_features: true

dataset_normalizers:
  surface_position: { kind: normalizers.Position, raw_pos_min: -3, raw_pos_max: 3, scale: 300 }
  surface_pressure: { kind: normalizers.MeanStd, mean: -37.08, std: 48.10 }

# One metre is 50 normalized units.
geometry: { kind: aero.LocalGeometry, radii: [3, 7, 16, 36] }

datasets:
  train:
    kind: aero.CarPressure
    root: ${dataset_root}
    split: train
    normalizers: ${dataset_normalizers}
    pipeline:
      kind: aero.Pipeline
      data_specs: ${data_specs}
      num_surface_points: 768
      sample_processors:
        - { kind: aero.Mirror, axis: 0 }
        - ${geometry}
  test:
    kind: aero.CarPressure
    root: ${dataset_root}
    split: test
    normalizers: ${dataset_normalizers}
    pipeline: { kind: aero.Pipeline, data_specs: "${data_specs}", sample_processors: ["${geometry}"] }

model:
  kind: models.Transolver
  hidden_dim: 96
  num_heads: 4
  depth: 5
  mlp_expansion_factor: 2
  attention_arguments: { num_slices: 24 }
  transformer_block_config: { init_weights: torch }
  data_specs: ${data_specs}
  optimizer_config:
    kind: optimizers.Muon
    lr: 2e-3
    weight_decay: 0.1
    clip_grad_norm: 1
    schedule_config: { kind: schedules.LinearDecreasing, max_value: "${model.optimizer_config.lr}" }

trainer:
  kind: aero.Trainer
  loss: relative_l2
  effective_batch_size: 2
  max_epochs: 56
  callbacks:
    - { kind: aero.FieldMetrics, dataset_key: test, every_n_epochs: 14 }
