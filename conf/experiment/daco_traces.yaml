# @package _global_
# What does DACO save on a workload? Name several with trace=a,b,c (Fig. 8).
defaults:
  - override /study: array

grid:
  small_write: [rmw, xor, composite]
