# @package _global_
# How much work does it take to find a rare design? (the paper's Figure 5)
defaults:
  - override /study: provision
  - override /scenario: four_nines

grid:
  solver: [genetic, hybrid]
  datasets: [5, 10, 20, 30]
  seed: range(100)
