# @package _global_
# How safe is the Ceph or ZFS cluster that I run, and what would make it safer?
defaults:
  - /drive: nearline_20tb
  - /site: typical

model: core.assess.study.STUDY

topology: null
pool_name: all

# What-ifs
code: null
failure_domain: null
min_size: null
placement_groups: null
add_hosts: null
rebuild_rate: null

capacity: null
fill: 70%
full_ratio: null

afr: 1.5%
drive_stats: null
drive_model: null
weibull_shape: 1
age: 0y
afr_age: null
wear: none
temperature: 25C
ure_rate: 1e-15
defect_rate: null
scrub_interval: null

rebuild_time: null
detect_delay: 30min
network_rate: null

access_rate: 0/s
write_fraction: 30%
request_size: 4KiB
small_write: rmw

fail_slow_rate: 0%
fail_slow_factor: 3
fail_slow_detection: 30d
fail_slow_detector: none

drive_price: null
host_price: $3000
host_power: 120W
energy_price: $0.15/kWh
service_life: 5y

mission: 1y
method: analytic
relative_error: 5%
max_failures: 5_000_000
seed: 0

grid:
  pool_name: [all]
