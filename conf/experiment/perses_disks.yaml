# @package _global_
# PERSES, Fig. 4, 5 and 7: project time lost by layout and grouping, as the data spreads over more disks.
defaults:
  - override /study: layout

object_size: 10MB
grid:
  layout: [random, grouped, packed, temporal]
  grouping: [nnp, coaccess, category]
  disks: [2, 4, 8, 16, 32, 64, 128]
  rebuild_rate: [30s/GB, 10s/GB]
  seed: range(3)
