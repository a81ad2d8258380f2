# @package _global_
# The default: what is the cheapest way to keep a petabyte safe at a typical site? On Ray.
defaults:
  - override /study: pool

# A petabyte that can still heal after a host is lost, in a pool that is not much larger, and quick enough.
require: safe_tb >= 1000 and usable_tb <= 1400 and response_ms <= 30

fill: 80%
network_rate: 25Gb/s

grid:
  site: [ideal, bursty, typical]  # the verdict is for the typical one
  disks: [80, 96, 120, 192]
  hosts: [4, 8, 12, 16, 20, 24]
  code: [3x, 4+2, 6+3, 8+3, 12+3, 17+3, 8+4, 10+4, 12+4, 16+4, 10+5]
  placement: [clustered, declustered]
  rebuild_rate: [25MB/s, 50MB/s, 100MB/s]
  access_rate: [200/s, 800/s]

run:
  engine: ray
  report: true
