# @package _global_
# When does each family of codes win? One pool of 480 drives, as the network gets thinner and hosts begin to die.
defaults:
  - override /study: pool

disks: 480
hosts: 24
placement: declustered
fill: 80%
access_rate: 2000/s
method: simulate
relative_error: 10%  # a twentieth of a nine
max_failures: 2_000_000

grid:
  site: [ideal, typical]
  network_rate: [100Gb/s, 10Gb/s, 4Gb/s]
  code: [12+3, 12+4, clay:12+4, lrc:12+2+2, 8+4, clay:8+4, lrc:k8m4l6, 10+2/17+3]
