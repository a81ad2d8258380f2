# @package _global_
# What does a smaller budget give up? (the paper's Table 6)
defaults:
  - override /study: provision

disk_latency: 1.83ms  # fitted: the paper's 5.5 ms cannot give its throughputs
revenue_per_io: 0.0001
grid:
  budget: [70000, 30000, 20000]
