# @package _global_
# How much waiting does a layout save at each limit on the busiest disk's load? Name a log with trace=.
defaults:
  - override /study: layout

object_size: 10MB
disks: 16
grid:
  layout: [popularity, grouped, fitted]
  max_imbalance: [1.5, 2, 4, null]
