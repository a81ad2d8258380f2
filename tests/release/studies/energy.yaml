# @package _global_
# What does saving power by spinning disks down cost in reliability and waiting?
defaults:
  - /drive: nearline_8tb

model: core.energy.study.STUDY

trace: null
trace_format: auto
time_unit: auto
date_order: auto
object_size: null
access_rate: null
write_fraction: null
phase_length: 7d
warm_up: 0

policy: maid
disks: 20
cache_disks: 2
idle_timeout: null
load_cap: 90%

temperature: 35C
age: 3y
curves: null
curves_file: null
alpha: 1
beta: 1
energy_price: $0.15/kWh

method: analytic

archive_objects: 100000
archive_rate: 1e5/month
archive_duration: 12wk
archive_skew: 1.2
archive_shift: 5%

seed: 0
