# @package _global_
# How should I build this pool? Durability, usable space, latency and cost of an erasure-coded pool.
defaults:
  - /drive: nearline_20tb

model: core.pool.study.STUDY

disks: 60
code: 8+3
placement: clustered
hosts: 6

capacity: null
fill: 100%

afr: 1.5%
drive_stats: null
drive_model: null
weibull_shape: 1
age: 0y
wear: none
temperature: 25C
ure_rate: 1e-15

rebuild_rate: 100MB/s
repair: independent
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
utility: null

mission: 1y
method: analytic
relative_error: 5%
max_failures: 5_000_000
seed: 0
