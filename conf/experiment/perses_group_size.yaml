# @package _global_
# PERSES, Fig. 8: does it help to lay out only the large groups?
defaults:
  - override /study: layout

object_size: 10MB
grid:
  layout: [random, grouped]
  grouping: [nnp, coaccess]
  min_group_size: [1, 2, 5, 10, 50, 100]
  disks: [4, 16, 64, 256]
  rebuild_rate: [30s/GB, 10s/GB]
  seed: range(3)
