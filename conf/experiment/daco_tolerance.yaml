# @package _global_
# What does DACO save with one to four parity disks, which the paper left out?
defaults:
  - override /study: array

grid:
  code: [8+1, 8+2, 8+3, 8+4]
  small_write: [rmw, xor, composite]
