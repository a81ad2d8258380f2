format: 1
study: provision
model: core.provision.study.STUDY
model_version: 1
code: null
tables: [placement, workloads, nodes, terms, history]
inputs: {scenario=oltp: 3a1f49e25f7c0aa6}
launches:
- command: sweeps run study=provision solver=fixed fixed_design=1/2/2,1/2/3 run.out=provision
  name: provision
  started: '2026-12-20T02:49:27+00:00'
  ended: '2026-12-20T02:49:28+00:00'
  engine: inline
  trials: 2
  ran: 2
  varied: [fixed_design]
  fixed: {scenario: oltp, scenario_file: null, nodes: null, datasets: null, node_cost: null, disk_latency: null, revenue_per_io: null,
    budget: null, solver: fixed, population: 200, patience: 20, selection: tournament, max_evaluations: null, seed: 0}
  minimize: []
  maximize: [utility]
  conditions: [scenario, scenario_file, datasets, node_cost, disk_latency, revenue_per_io, budget]
  headline: [utility, cost, evaluations, design]
  config_dirs: []
  overrides: {study: provision, solver: fixed, fixed_design: '1/2/2,1/2/3', run.out: provision}
  config:
    study: provision
    model: core.provision.study.STUDY
    scenario: oltp
    scenario_file: null
    nodes: null
    datasets: null
    node_cost: null
    disk_latency: null
    revenue_per_io: null
    budget: null
    solver: fixed
    population: 200
    patience: 20
    selection: tournament
    max_evaluations: null
    seed: 0
    grid:
      fixed_design: [1/2/2, 1/2/3]
    zip: []
    where: null
    sample: null
    run: {out: provision, engine: auto, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {scenario=oltp: 3a1f49e25f7c0aa6}
  readings: []
