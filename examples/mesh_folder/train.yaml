dataset_root: ??? # train --hp examples/mesh_folder/train.yaml dataset_root=FOLDER
output_path: outputs
position: { kind: normalizers.Position, scale: 100 }
datasets:
  train: &results
    kind: cfd.MeshFolder
    root: ${dataset_root}
    split: train
    arrays: { surface_pressure: p } # p is the name of the array in your files
    normalizers: { surface_position: "${position}", surface_pressure: { kind: normalizers.MeanStd } }
    pipeline: { kind: aero.Pipeline, data_specs: "${model.data_specs}", num_surface_points: 1024 }
  test: { <<: *results, split: test, arrays: "${datasets.train.arrays}" }
model:
  kind: models.Transolver
  hidden_dim: 64
  num_heads: 4
  depth: 4
  attention_arguments: { num_slices: 16 }
  data_specs:
    surface_output_dims: { pressure: 1 }
    surface_feature_dim: { surface_normals: 3 }
    use_physics_features: true
  optimizer_config: { lr: 2e-3, schedule_config: { kind: schedules.LinearWarmupCosineDecay, warmup_percent: 0.05 } }
trainer: { kind: aero.Trainer, effective_batch_size: 1, max_epochs: 20, callbacks: "${callbacks}" }
callbacks: [{ kind: aero.FieldMetrics, dataset_key: test }]
