format: 1
study: energy
model: core.energy.study.STUDY
model_version: 1
code: null
tables: [disks]
inputs: {drive=nearline_8tb: 715c72a56d8feb44}
launches:
- command: sweeps run study=energy archive_objects=500 archive_duration=1month archive_rate=1e4/month policy=always_on,spindown
    method=analytic,simulate run.engine=inline run.out=energy
  name: energy
  started: '2026-12-20T07:39:18+00:00'
  ended: '2026-12-20T07:39:21+00:00'
  engine: inline
  trials: 4
  ran: 4
  varied: [policy, method]
  fixed: {trace: null, trace_format: auto, time_unit: auto, date_order: auto, object_size: null, access_rate: null, write_fraction: null,
    phase_length: 7.0, warm_up: 0.0, disks: 20, cache_disks: 2, drive: nearline_8tb, idle_timeout: null, load_cap: 0.9, temperature: 35.0,
    age: 3.0, curves: null, curves_file: null, alpha: 1.0, beta: 1.0, energy_price: 0.15, archive_objects: 500, archive_rate: 0.003802570537683474,
    archive_duration: 0.08333333333333333, archive_skew: 1.2, archive_shift: 0.05, seed: 0}
  minimize: [added_failures_per_year]
  maximize: [energy_saved]
  conditions: [trace, object_size, access_rate, write_fraction, warm_up, disks, drive, temperature, age, curves, curves_file,
    alpha, beta, energy_price, method, archive_objects, archive_rate, archive_duration, archive_skew, archive_shift]
  conditions_if: {}
  contenders: ''
  headline: [energy_saved, added_failures_per_year, added_wait_ms, utilization, afr, extrapolated]
  config_dirs: []
  overrides: {study: energy, archive_objects: '500', archive_duration: 1month, archive_rate: 1e4/month, policy: 'always_on,spindown',
    method: 'analytic,simulate', run.engine: inline, run.out: energy}
  config:
    study: energy
    model: core.energy.study.STUDY
    drive: nearline_8tb
    trace: null
    trace_format: auto
    time_unit: auto
    date_order: auto
    object_size: null
    access_rate: null
    write_fraction: null
    phase_length: 7d
    warm_up: 0
    disks: 20
    cache_disks: 2
    idle_timeout: null
    load_cap: 90%
    temperature: 35C
    age: 3y
    curves: null
    curves_file: null
    alpha: 1
    beta: 1
    energy_price: $0.15/kWh
    archive_objects: '500'
    archive_rate: 1e4/month
    archive_duration: 1month
    archive_skew: 1.2
    archive_shift: 5%
    seed: 0
    grid:
      policy: [always_on, spindown]
      method: [analytic, simulate]
    zip: []
    where: null
    sample: null
    run: {out: energy, engine: inline, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {drive=nearline_8tb: 715c72a56d8feb44}
  readings: []
