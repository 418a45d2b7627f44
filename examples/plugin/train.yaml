# Uses the kinds of plugins/acme.ts. Run from this folder, that file is found without the `plugins` line.
#   deno run -A cli/train.ts --hp examples/plugin/train.yaml
plugins: [plugins/acme.ts]
output_path: outputs
stage_name: train

dataset_normalizers:
  design: { kind: acme.Scale, by: 10 }

datasets:
  train: { kind: acme.ThinAirfoil, split: train, size: 512, normalizers: "${dataset_normalizers}" }
  test: { kind: acme.ThinAirfoil, split: test, size: 64, normalizers: "${dataset_normalizers}" }

model:
  kind: acme.Regressor
  optimizer_config: { kind: optimizers.AdamW, lr: 1e-2 }

trainer:
  kind: trainers.General
  loss: { kind: trainers.MeanSquaredError, output: lift, target: lift }
  effective_batch_size: 32
  max_epochs: 50
  callbacks:
    - { kind: callbacks.OfflineLoss, dataset_key: test, every_n_epochs: 1 }
    - { kind: acme.StopWhenGood, metric: loss/test/total, below: 1e-3, every_n_epochs: 1 }
