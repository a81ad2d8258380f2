# @package _global_
# Which pool of 2 to 3 PB is the cheapest for its durability? A search among over a billion designs.
defaults:
  - override /study: pool

access_rate: 2000/s
network_rate: 5GB/s
code: ${k}+${m}

grid:
  drive: [nearline_8tb, nearline_20tb]
  disks: range(60,1200)
  hosts: range(3,61)
  k: range(2,33)
  m: range(1,7)
  placement: [clustered, declustered]
  rebuild_rate: range(10,260,10)

search: 1000
require: usable_tb >= 2000 and usable_tb <= 3000 and host_losses_survived >= 2 and response_ms <= 40

run:
  report: true
