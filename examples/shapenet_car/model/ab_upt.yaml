kind: models.ABUPT
name: ab_upt
hidden_dim: 192
num_heads: 3
mlp_expansion_factor: 4
use_bias_layers: false
supernode_pooling_config: { radius: 9 }
geometry_depth: 1
physics_blocks: [perceiver, shared, cross, shared, cross, shared, cross, shared, cross, shared]
num_surface_blocks: 2
num_volume_blocks: 2
data_specs: ${data_specs}
optimizer_config: ${optimizer}
