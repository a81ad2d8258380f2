# @package _global_
# The default: which pool is the cheapest that is durable enough? Simulated, on Ray.
defaults:
  - override /study: pool

method: simulate

grid:
  disks: [24, 36, 48, 60, 80, 96, 120]
  code: [3x, 4+2, 8+2, 6+3, 8+3, 17+3, 8+4, 12+4, 16+4, 15+5]
  placement: [clustered, declustered]
  rebuild_rate: [25MB/s, 50MB/s, 100MB/s, 200MB/s]
  access_rate: [0/s, 100/s, 200/s, 350/s]

run:
  engine: ray
  report: true
