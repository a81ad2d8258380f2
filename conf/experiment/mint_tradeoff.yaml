# @package _global_
# When does spinning down stop paying? Energy saved against added failures and waiting.
defaults:
  - override /study: energy

method: simulate
warm_up: 25%
grid:
  policy: [always_on, spindown, maid, pdc]
  cache_disks: [1, 2, 4]
  idle_timeout: [1min, 5min, 15min, 1h, 4h]
