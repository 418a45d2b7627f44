# Handwritten digits with a small vision transformer: wrappers, augmentation, mixup and a cache at work.
#   deno run -A cli/train.ts --hp examples/mnist/train.yaml dataset_root=FOLDER
# It reads only MNIST's 10,000 test images (t10k-*): the first 80% train, and the rest are scored.
name: mnist
output_path: outputs
stage_name: train
dataset_root: ???

dataset_normalizers:
  x: { kind: images.Norm, mean: 0.13, std: 0.31 }

datasets:
  train:
    kind: images.Mnist
    root: ${dataset_root}
    split: test
    normalizers: ${dataset_normalizers}
    wrappers:
      - { kind: wrappers.PercentFilter, to_percent: 0.8 }
      # What comes before the cache is done once for all workers, and what follows it on each read.
      - { kind: storage.SharedCache, max_bytes: 64MB }
      - kind: wrappers.Transform
        transform: { kind: transforms.RandomAffine, degrees: 10, translate: 0.05, scale: [0.9, 1.1], fill: -0.42 }
      - { kind: wrappers.Mixup, alpha: 0.2, p: 0.5 }
  test:
    kind: images.Mnist
    root: ${dataset_root}
    split: test
    normalizers: ${dataset_normalizers}
    wrappers:
      - { kind: wrappers.PercentFilter, from_percent: 0.8 }

model:
  kind: models.ViT
  image_size: 28
  channels: 1
  patch_size: 7
  hidden_dim: 64
  depth: 3
  num_heads: 4
  mlp_expansion_factor: 2
  num_classes: 10
  optimizer_config:
    kind: optimizers.Muon
    lr: 3e-3
    weight_decay: 0.05
    clip_grad_norm: 1
    schedule_config: { kind: schedules.LinearWarmupCosineDecay, warmup_percent: 0.05 }

trainer:
  kind: trainers.Classification
  effective_batch_size: 64
  max_epochs: 10
  callbacks:
    - { kind: callbacks.Accuracy, dataset_key: test, batch_size: 250, every_n_epochs: 2 }
