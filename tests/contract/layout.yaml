grid:
  archive_accesses: 4000
  archive_objects: 300
  archive_projects: 8
  layout: [random, packed, fitted]
  grouping: [nnp, coaccess, category]
  method: [expected, simulate]
  failures: 500
  replicate: true
  keep_placement: true
  seed: [0, 1]
shrink: [archive_accesses=4000, archive_objects=300, archive_projects=8, seed=0, "disks=4,8"]
