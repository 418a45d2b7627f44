# @package _global_
defaults:
  - override /model: transolver
  - override /optimizer: adamw

model:
  name: transolver_plusplus
  attention_constructor: transolver_plusplus
