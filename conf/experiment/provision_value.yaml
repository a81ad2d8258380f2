# @package _global_
# Does a workload that earns more deserve more protection? (the paper's Table 5)
defaults:
  - override /study: provision

disk_latency: 1.83ms  # fitted: the paper's 5.5 ms cannot give its throughputs
grid:
  revenue_per_io: [0.001, 0.0001]
