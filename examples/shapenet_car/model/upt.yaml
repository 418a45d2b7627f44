kind: models.UPT
name: upt
hidden_dim: 192
num_heads: 3
mlp_expansion_factor: 4
use_rope: true
supernode_pooling_config: { radius: 9 }
approximator_depth: 12
decoder_config: { depth: 12 }
data_specs: ${data_specs}
optimizer_config: ${optimizer}
