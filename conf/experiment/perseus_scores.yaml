# @package _global_
# PERSEUS, Fig. 10: precision, recall and MCC over the score that flags a drive and the days that count.
defaults:
  - override /study: failslow

detector: perseus
direction: write
fleet_hosts: 24
bound: 99.9
grid:
  min_score: range(1,101)
  days: range(1,16)
