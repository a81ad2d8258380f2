# @package _global_
# Do cheaper nodes change the best design? (the paper's Table 7)
defaults:
  - override /study: provision
  - override /scenario: trace_processing

grid:
  node_cost: [10000, 2000]
