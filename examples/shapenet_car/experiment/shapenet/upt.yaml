# @package _global_
defaults:
  - override /model: upt
  - override /optimizer: lion

pipeline:
  num_supernodes: 3586
  num_volume_points: 0
  num_surface_queries: 3586
  num_volume_queries: 4096
