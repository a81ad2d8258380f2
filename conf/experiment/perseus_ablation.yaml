# @package _global_
# PERSEUS, Table 7: without outlier detection, without PCA, and with each prediction bound.
defaults:
  - override /study: failslow

detector: perseus
direction: write
fleet_hosts: 24
grid:
  dbscan: [false, true, true, true, true, true, true]
  pca: [false, false, true, true, true, true, true]
  bound: [deployed, deployed, 95, 99, 99.9, deployed, deployed]
  discount_host: [true, true, true, true, true, true, false]
  min_score: [10, 20, 40, 60, 90]
zip: [dbscan, pca, bound, discount_host]
