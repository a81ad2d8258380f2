grid:
  archive_objects: 500
  archive_rate: 5000/month
  drive.capacity: 50GB
  write_fraction: 10%
  policy: [always_on, spindown, maid, pdc]
  method: [analytic, simulate]
  seed: [0, 1]
shrink: [archive_objects=500, archive_duration=1month, archive_rate=1e4/month]
