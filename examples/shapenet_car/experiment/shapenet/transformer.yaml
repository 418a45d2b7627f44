# @package _global_
defaults:
  - override /model: transformer
  - override /optimizer: lion
