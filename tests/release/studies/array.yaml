# @package _global_
# How fast is this erasure-coded array on my workload, and what would DACO save?
defaults:
  - /drive: atlas10k

model: core.array.study.STUDY

trace: null
trace_format: auto
time_unit: auto
date_order: auto
offset_unit: auto
size_unit: auto
access_rate: null
write_fraction: null
request_count: 50000
request_size: 4KiB
sequential_fraction: 0
speedup: 1

drive_cache: true
code: 8+1
stripe_unit: 32KiB
small_write: rmw
head_gap: 0.05ms
scheduler: fcfs

failed_disks: 0
rebuild_rate: 1MB/s
fault_rate: 0
fault_sector_fraction: 30%
fault_power_fraction: 30%
fault_late_fraction: 50%

keep_requests: false
seed: 0
