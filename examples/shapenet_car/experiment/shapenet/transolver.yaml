# @package _global_
defaults:
  - override /model: transolver
  - override /optimizer: adamw
