# @package _global_
# Which pool of 2 to 3 PB is the cheapest for its durability? A search among billions of designs.
defaults:
  - override /study: pool
  - override /site: typical

access_rate: 2000/s
network_rate: 5GB/s
code: ${k}+${m}

grid:
  disks: range(100,600)
  hosts: range(4,41)
  racks: range(1,9)
  k: range(2,25)
  m: range(2,7)
  placement: [clustered, declustered]
  failure_domain: [host, rack]
  spares: range(0,9)
  rebuild_rate: [25MB/s, 50MB/s, 100MB/s, 200MB/s]
where: racks <= hosts

search: 600
require: 2000 <= usable_tb <= 3000 and host_losses_survived >= 2 and response_ms <= 40

run:
  report: true
