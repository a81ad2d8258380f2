# @package _global_
# PERSEUS, Table 5: the deployed detector against four baselines, each at a few of its settings.
defaults:
  - override /study: failslow

direction: write
fleet_hosts: 24
grid:
  detector: [perseus, threshold, threshold_stat, peer, iaso]
  latency_limit: [150, 300]
  percentile: [iqr, 90, 95]
  peer_factor: [1.5, 2]
  min_duration: [30, 60, 120, 150]
  iaso_score: [50, 100]
  seed: range(2)
# Each detector varies only the settings that it has.
where: >-
  (detector == "threshold" or latency_limit == 300)
  and (detector == "threshold_stat" or percentile == "iqr")
  and (detector == "peer" or detector == "iaso" or peer_factor == 2)
  and (detector == "peer" or detector == "threshold" or min_duration == 60)
  and (detector == "iaso" or iaso_score == 50)
