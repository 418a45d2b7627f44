# The usual input pipeline of image classification. Only its loading is timed.
output_path: outputs
dataset_root: ???
datasets:
  train:
    kind: images.Folder
    root: ${dataset_root}
    pipeline:
      kind: transforms.Pipeline
      transform:
        - { kind: transforms.RandomResizedCrop, size: 224 }
        - { kind: transforms.RandomHorizontalFlip }
model:
  kind: models.ViT
  image_size: 224
  patch_size: 32
  hidden_dim: 64
  depth: 1
  num_heads: 2
  num_classes: 2
  optimizer_config: { lr: 1e-3 }
trainer: { kind: trainers.Classification, effective_batch_size: 32, max_epochs: 1 }
