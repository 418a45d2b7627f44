# Surface pressure on the watertight ShapeNet cars, with a small Transolver.
#   deno run -A cli/train.ts --hp examples/car_pressure/train.yaml dataset_root=FOLDER
name: car-pressure
output_path: outputs
stage_name: train
dataset_root: ???

data_specs:
  surface_output_dims: { pressure: 1 }
  surface_feature_dim: { surface_normals: 3 }
  use_physics_features: true

dataset_normalizers:
  surface_position: { kind: normalizers.Position, raw_pos_min: -3, raw_pos_max: 3, scale: 300 }
  surface_pressure: { kind: normalizers.MeanStd, mean: -37.08, std: 48.10 }

datasets:
  train:
    kind: aero.CarPressure
    root: ${dataset_root}
    split: train
    normalizers: ${dataset_normalizers}
    pipeline: { kind: aero.Pipeline, data_specs: "${data_specs}", num_surface_points: 512 }
  test:
    kind: aero.CarPressure
    root: ${dataset_root}
    split: test
    normalizers: ${dataset_normalizers}
    # With no count, each car is scored on all of its 3,586 points.
    pipeline: { kind: aero.Pipeline, data_specs: "${data_specs}" }

model:
  kind: models.Transolver
  hidden_dim: 64
  num_heads: 4
  depth: 4
  mlp_expansion_factor: 2
  attention_arguments: { num_slices: 16 }
  data_specs: ${data_specs}
  optimizer_config:
    kind: optimizers.Muon
    lr: 1.5e-3
    weight_decay: 0.01
    clip_grad_norm: 1
    schedule_config: { kind: schedules.LinearWarmupCosineDecay, warmup_percent: 0.05 }

trainer:
  kind: aero.Trainer
  loss: relative_l2
  effective_batch_size: 1
  max_epochs: 8
  callbacks:
    - { kind: aero.FieldMetrics, dataset_key: test, every_n_epochs: 2 }
