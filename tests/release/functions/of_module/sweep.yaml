format: 1
study: costs
model: costs.cost
model_version: 1
code: afe3cdd0961ed36f27263510f5f4fd066009f46385757086d0e2116132557e1e
tables: []
inputs: {}
launches:
- command: sweeps run --config-dir conf study=costs n=1,2 run.engine=inline run.out=of_module
  name: costs
  started: '2026-12-20T07:51:16+00:00'
  ended: '2026-12-20T07:51:16+00:00'
  engine: inline
  trials: 2
  ran: 2
  varied: [n]
  fixed: {site: lab}
  minimize: []
  maximize: []
  conditions: []
  conditions_if: {}
  contenders: ''
  headline: []
  config_dirs: [conf]
  overrides: {study: costs, n: '1,2', run.engine: inline, run.out: of_module}
  config:
    study: costs
    model: costs.cost
    grid:
      n: ['1', '2']
    zip: []
    where: null
    sample: null
    run: {out: of_module, engine: inline, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {}
  readings: []
