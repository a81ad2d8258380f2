# @package _global_
# Where the studies meet: wear, the small-write scheme and fail-slow drives, weighed by one utility.
defaults:
  - override /study: pool

disks: 120
hosts: 10
wear: mint
temperature: 35C
fail_slow_rate: 1.5%

# An example, in $ a year: $30 for each usable TB, $2,000 for each nine up to eleven, and $600 lost for each
# millisecond over 20; less what the pool costs. Put in your own.
utility: >-
  usable_tb * (30 - cost_per_usable_tb_year) + 2000 * min(nines, 11) - 600 * max(response_ms - 20, 0)

grid:
  code: [3x, 6+2, 10+2, 9+3, 17+3, 8+4, 16+4, 15+5]
  small_write: [rmw, xor, composite]
  fail_slow_detector: [none, perseus]
  access_rate: [250/s, 500/s, 1000/s, 1750/s]

maximize: [utility_per_year, nines]
