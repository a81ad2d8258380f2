format: 1
study: cost
model: __main__.cost
model_version: 1
code: a8f787f2cf3c598093e869fd7035180f4dbce786036beb7b5e85cb634c01ff03
tables: []
inputs: {}
launches:
- command: sweeps run n=1,2 run.out=of_notebook run.engine=inline
  name: cost
  started: '2026-12-20T07:51:18+00:00'
  ended: '2026-12-20T07:51:18+00:00'
  engine: inline
  trials: 2
  ran: 2
  varied: [n]
  fixed: {}
  minimize: []
  maximize: []
  conditions: []
  conditions_if: {}
  contenders: ''
  headline: []
  config_dirs: []
  overrides: {n: '1,2', run.out: of_notebook, run.engine: inline}
  config:
    study: cost
    model: __main__.cost
    grid:
      n: [1, 2]
    zip: []
    where: null
    sample: null
    run: {out: of_notebook, engine: inline, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {}
  readings: []
