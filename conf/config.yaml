# The root of every composition. With neither a study nor an experiment named, `default_experiment` runs.
defaults:
  - _self_
  - study: null
  - experiment: null

default_experiment: pool_default

run:
  out: null
  engine: auto
  address: null
  cpus: null
  timeout: null
  fail_fast: false
  retries: 0
  fresh: false
  report: false
  max_trials: 100_000_000
  max_skipped: 5%
  sample_seed: 0

grid: null
zip: []
where: null
sample: null
minimize: null
maximize: null
