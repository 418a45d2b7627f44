# The full-size UPT of Noether's tutorial: 11,015,620 parameters.
defaults: [base, _self_]

pipeline:
  num_surface_points: 3586
  num_volume_points: 0
  num_supernodes: 3586
  num_surface_queries: 3586
  num_volume_queries: 4096

model:
  kind: models.UPT
  use_rope: true
  approximator_depth: 12
  decoder_config: { depth: 12 }
