# @package _global_
# How quickly do the solvers approach the optimum? (the paper's Figure 4)
defaults:
  - override /study: provision
  - override /scenario: oltp_basic

disk_latency: 1.83ms  # fitted: the paper's 5.5 ms cannot give its throughputs
grid:
  solver: [genetic, hybrid, exhaustive]
  seed: range(100)
where: solver != 'exhaustive' or seed == 0
