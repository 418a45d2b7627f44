kind: optimizers.AdamW
lr: 1e-3
weight_decay: 0.05
clip_grad_norm: 1
schedule_config: { kind: schedules.LinearWarmupCosineDecay, warmup_percent: 0.05, end_value: 1e-6 }
