# @package _global_
# How much work does a disk failure stop, and which data layout stops least?
model: core.layout.study.STUDY

trace: null
trace_format: auto
time_unit: auto
date_order: auto
object_size: null
speedup: 1

disks: 10
rebuild_rate: 30s/GB
afr: 3%

layout: grouped
grouping: coaccess
score_by: auto
score_ungrouped: true
train_fraction: 0.5
regroup: false
regroup_drop: 20%
min_group_size: 1
replicate: false
cache: 0
cache_policy: lru

coaccess_window: 50s
nnp_window: 500000
nnp_space_weight: 0.1
nnp_mean_weight: 1
nnp_std_weight: 0

method: expected
failures: 20000
wear: 0
correlation: 0

archive_accesses: 500000
archive_objects: 20000
archive_projects: 200
archive_overlap: 3
archive_duration: 3y

keep_placement: false
seed: 0
