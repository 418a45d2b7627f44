kind: optimizers.Lion
lr: 5e-5
weight_decay: 0.05
clip_grad_norm: 0.25
schedule_config: { kind: schedules.LinearWarmupCosineDecay, warmup_percent: 0.05, end_value: 1e-6 }
