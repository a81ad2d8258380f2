# @package _global_
# Which drives are limping?
model: core.failslow.study.STUDY

telemetry: null
labels: null
direction: write
time_unit: auto
date_order: auto

detector: perseus
pca: true
dbscan: true
bound: deployed
discount_host: true
event_span: 5min
event_proportion: 50%
event_threshold: 1
min_score: 40
days: 15

latency_limit: 300us
percentile: iqr
peer_factor: 2
min_duration: 60min
iaso_score: 50

host_past_factor: 1.3
host_cluster_factor: 1.5

inject_slowdown: 1
fleet_hosts: 12
fleet_drives: 12
fleet_days: 15
fleet_slow_fraction: 50%
seed: 0
