# @package _global_
# How does DACO's saving depend on the number of disks? (Fig. 9c)
defaults:
  - override /study: array

grid:
  code: [4+1, 6+1, 8+1, 10+1, 12+1]
  small_write: [rmw, xor, composite]
