# @package _global_
# How does DACO's saving grow with the share of writes? (Fig. 9a)
defaults:
  - override /study: array

grid:
  write_fraction: [0%, 20%, 40%, 60%, 80%, 100%]
  small_write: [rmw, xor, composite]
