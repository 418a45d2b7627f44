# Surface pressure and volume velocity on ShapeNet-Car, with one experiment for each model.
#   deno run -A cli/data.ts preprocess shapenet_car RAW --out data/shapenet_car
#   deno run -A cli/train.ts --hp examples/shapenet_car/train.yaml +experiment/shapenet=upt
defaults:
  - data
  - model: transolver
  - optimizer: adamw
  - tracker: disabled

name: shapenet-car-${model.name}
output_path: outputs
stage_name: train

trainer:
  kind: aero.Trainer
  effective_batch_size: 1
  max_epochs: 500
  callbacks:
    - { kind: callbacks.Checkpoint, every_n_epochs: 10 }
    - { kind: callbacks.OfflineLoss, dataset_key: test, every_n_epochs: 1 }
    - { kind: callbacks.BestCheckpoint, metric_key: loss/test/total, every_n_epochs: 1 }
    - { kind: aero.FieldMetrics, dataset_key: test, every_n_epochs: 1 }
    - { kind: aero.FieldMetrics, dataset_key: test_repeat, every_n_epochs: 100 }
    - { kind: callbacks.Ema, target_factors: [0.9999], every_n_epochs: 10 }
