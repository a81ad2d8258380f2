# @package _global_
# MINT, Fig. 10-13: utilization and AFR of PDC, MAID-1 and MAID-2 as the load grows.
defaults:
  - override /study: energy

# The paper gives none of these.
object_size: 7GB
archive_objects: 15000
archive_skew: 0.3
archive_duration: 6month
phase_length: 1month
warm_up: 34%
idle_timeout: 1h

cache_disks: 5
grid:
  policy: [pdc, maid]
  disks: [20, 25]
  access_rate: [1e4/month, 2.5e4/month, 5e4/month, 1e5/month, 1.5e5/month, 2e5/month, 2.5e5/month, 3e5/month,
                4e5/month, 5e5/month, 6e5/month, 7e5/month, 8e5/month, 9e5/month, 1e6/month]
where: policy==maid or disks!=25
