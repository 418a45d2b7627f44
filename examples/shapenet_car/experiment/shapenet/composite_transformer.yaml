# @package _global_
defaults:
  - override /model: composite_transformer
  - override /optimizer: adamw

# The high-level blocks take the model's optimizer, and the low-level ones learn ten times slower.
optimizer:
  schedule_config: { end_value: 1e-4 }
model:
  low_level_blocks:
    optimizer_config:
      kind: optimizers.AdamW
      lr: 1e-4
      weight_decay: 0.05
      clip_grad_norm: 1
      schedule_config: { kind: schedules.LinearWarmupCosineDecay, warmup_percent: 0.05, end_value: 1e-5 }
