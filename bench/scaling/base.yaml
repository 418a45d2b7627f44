# A model on the surfaces of the built-in data, with `points` points.
output_path: outputs
points: 3586
num_workers: 0

data_specs:
  surface_output_dims: { pressure: 1 }

datasets:
  train:
    kind: aero.PotentialFlow
    split: train
    num_surface_points: ${points}
    normalizers:
      surface_position: { kind: normalizers.Position, raw_pos_min: -3, raw_pos_max: 3 }
    pipeline: { kind: aero.Pipeline, data_specs: "${data_specs}", num_surface_points: "${points}" }

model:
  hidden_dim: 64
  num_heads: 4
  mlp_expansion_factor: 2
  data_specs: ${data_specs}
  optimizer_config: { lr: 1e-3 }

trainer: { kind: aero.Trainer, effective_batch_size: 1 }
