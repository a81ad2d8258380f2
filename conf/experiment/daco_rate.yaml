# @package _global_
# How does DACO's saving grow with the request rate? (Fig. 9b)
defaults:
  - override /study: array

grid:
  speedup: [0.5, 1, 1.5, 2, 2.5, 3]
  small_write: [rmw, xor, composite]
