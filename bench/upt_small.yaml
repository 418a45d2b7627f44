# The same UPT with two blocks on each side, and 3,586 supernodes and queries.
defaults: [upt, _self_]

pipeline:
  num_surface_queries: 1793
  num_volume_queries: 1793

model:
  approximator_depth: 2
  decoder_config: { depth: 2 }
  optimizer_config: { kind: optimizers.AdamW, lr: 1e-4 }
