# The full-size AB-UPT of Noether's tutorial: 7,007,236 parameters.
defaults: [base, _self_]

pipeline:
  num_geometry_points: 3586
  num_geometry_supernodes: 3586
  num_surface_anchor_points: 3586
  num_volume_anchor_points: 4096

model:
  kind: models.ABUPT
  use_bias_layers: false
  geometry_depth: 1
  physics_blocks: [perceiver, shared, cross, shared, cross, shared, cross, shared, cross, shared]
  num_surface_blocks: 2
  num_volume_blocks: 2
