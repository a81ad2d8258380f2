# @package _global_
# MINT, Fig. 15-21: the model beside the simulator. Name a log with trace=.
defaults:
  - override /study: energy

# The paper gives none of these. Files of this size keep disks busy, and a small log fits in the cache.
object_size: 500MB
phase_length: 12h
archive_objects: 200000
archive_duration: 1month
archive_skew: 0.8

arrivals: poisson
cache_disks: 5
grid:
  policy: [pdc, maid]
  disks: [20, 25]
  method: [analytic, simulate]
  access_rate: [1e4/month, 2e4/month, 4e4/month, 8e4/month, 16e4/month, 32e4/month, 64e4/month]
where: policy==maid or disks!=25
