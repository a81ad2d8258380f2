# @package _global_
# PERSES, Fig. 9: does grouping still pay when the same accesses come faster?
defaults:
  - override /study: layout

object_size: 10MB
grid:
  layout: [random, grouped]
  grouping: [nnp, coaccess]
  speedup: [1, 10, 100]
  disks: [4, 8, 16, 32, 64, 128]
  seed: range(3)
