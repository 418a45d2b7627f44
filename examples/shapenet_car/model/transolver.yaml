kind: models.Transolver
name: transolver
hidden_dim: 192
num_heads: 3
mlp_expansion_factor: 4
depth: 12
attention_arguments: { num_slices: 512 }
data_specs: ${data_specs}
optimizer_config: ${optimizer}
