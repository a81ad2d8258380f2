grid:
  fleet_hosts: 3
  fleet_drives: 6
  fleet_days: 2
  detector: [combined, perseus, threshold, threshold_stat, peer, iaso]
  bound: [deployed, 99]
  min_score: [10, 40]
shrink: [fleet_hosts=2, fleet_drives=5, fleet_days=2, seed=0]
