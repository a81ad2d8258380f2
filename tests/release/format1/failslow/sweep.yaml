format: 1
study: failslow
model: core.failslow.study.STUDY
model_version: 1
code: null
tables: [drives, events, slow_hosts, evidence]
inputs: {}
launches:
- command: sweeps run study=failslow fleet_hosts=2 fleet_drives=5 fleet_days=2 detector=perseus,peer run.engine=inline run.out=failslow
  name: failslow
  started: '2026-12-20T07:39:28+00:00'
  ended: '2026-12-20T07:39:30+00:00'
  engine: inline
  trials: 2
  ran: 2
  varied: [detector]
  fixed: {telemetry: null, labels: null, direction: write, time_unit: auto, date_order: auto, pca: true, dbscan: true, bound: deployed,
    discount_host: true, event_span: 5.0, event_proportion: 0.5, event_threshold: 1.0, min_score: 40.0, days: 15, latency_limit: 300.0,
    percentile: iqr, peer_factor: 2.0, min_duration: 60.0, iaso_score: 50.0, host_past_factor: 1.3, host_cluster_factor: 1.5,
    inject_slowdown: 1.0, fleet_hosts: 2, fleet_drives: 5, fleet_days: 2, fleet_slow_fraction: 0.5, seed: 0}
  minimize: []
  maximize: [mcc]
  conditions: [telemetry, labels, direction, inject_slowdown, fleet_hosts, fleet_drives, fleet_days, fleet_slow_fraction]
  conditions_if: {}
  contenders: ''
  headline: [flagged, precision, recall, mcc]
  config_dirs: []
  overrides: {study: failslow, fleet_hosts: '2', fleet_drives: '5', fleet_days: '2', detector: 'perseus,peer', run.engine: inline,
    run.out: failslow}
  config:
    study: failslow
    model: core.failslow.study.STUDY
    telemetry: null
    labels: null
    direction: write
    time_unit: auto
    date_order: auto
    pca: true
    dbscan: true
    bound: deployed
    discount_host: true
    event_span: 5min
    event_proportion: 50%
    event_threshold: 1
    min_score: 40
    days: 15
    latency_limit: 300us
    percentile: iqr
    peer_factor: 2
    min_duration: 60min
    iaso_score: 50
    host_past_factor: 1.3
    host_cluster_factor: 1.5
    inject_slowdown: 1
    fleet_hosts: '2'
    fleet_drives: '5'
    fleet_days: '2'
    fleet_slow_fraction: 50%
    seed: 0
    grid:
      detector: [perseus, peer]
    zip: []
    where: null
    sample: null
    run: {out: failslow, engine: inline, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {}
  readings: []
