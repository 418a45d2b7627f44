kind: models.CompositeTransformer
name: composite_transformer
hidden_dim: 192
num_heads: 3
mlp_expansion_factor: 4
low_level_blocks: { depth: 6 }
high_level_blocks: { depth: 4 }
data_specs: ${data_specs}
optimizer_config: ${optimizer}
