format: 1
study: pool
model: core.pool.study.STUDY
model_version: 1
code: null
tables: []
inputs: {stats.csv: fa63fe4cafb436598cec7d0afa429a688e40136c451f43f2965c1804cca39ac1, OUT/../stats.csv: fa63fe4cafb436598cec7d0afa429a688e40136c451f43f2965c1804cca39ac1,
  drive=nearline_20tb: e9c0d6b970997d5f}
launches:
- command: sweeps run study=pool drive_stats=stats.csv drive_model=all disks=8,24 method=analytic,simulate run.out=pool
  name: pool
  started: '2026-12-20T02:49:25+00:00'
  ended: '2026-12-20T02:49:26+00:00'
  engine: inline
  trials: 8
  ran: 8
  varied: [drive_model, disks, method]
  fixed: {code: 8+3, placement: clustered, hosts: 6, drive: nearline_20tb, capacity: null, fill: 1.0, afr: 0.015, drive_stats: stats.csv,
    weibull_shape: 1.0, age: 0.0, wear: none, temperature: 25.0, ure_rate: 1.0e-15, rebuild_rate: 100.0, repair: independent,
    detect_delay: 0.5, network_rate: null, access_rate: 0.0, write_fraction: 0.3, request_size: 4096.0, small_write: rmw,
    fail_slow_rate: 0.0, fail_slow_factor: 3.0, fail_slow_detection: 30.0, fail_slow_detector: none, drive_price: null, host_price: 3000.0,
    host_power: 120.0, energy_price: 0.15, service_life: 5.0, utility: null, mission: 1.0, relative_error: 0.05, max_failures: 5000000,
    seed: 0}
  minimize: [cost_per_usable_tb_year]
  maximize: [nines]
  conditions: [access_rate, write_fraction, request_size, fill, afr, weibull_shape, age, ure_rate, mission, fail_slow_rate,
    fail_slow_factor, wear, temperature, energy_price, utility, method]
  headline: [nines, usable_tb, cost_per_usable_tb_year, response_ms, host_losses_survived, rebuild_hours, utility_per_year]
  config_dirs: []
  overrides: {study: pool, drive_stats: stats.csv, drive_model: all, disks: '8,24', method: 'analytic,simulate', run.out: pool}
  config:
    study: pool
    model: core.pool.study.STUDY
    drive: nearline_20tb
    code: 8+3
    placement: clustered
    hosts: 6
    capacity: null
    fill: 100%
    afr: 1.5%
    drive_stats: stats.csv
    weibull_shape: 1
    age: 0y
    wear: none
    temperature: 25C
    ure_rate: 1.0e-15
    rebuild_rate: 100MB/s
    repair: independent
    detect_delay: 30min
    network_rate: null
    access_rate: 0/s
    write_fraction: 30%
    request_size: 4KiB
    small_write: rmw
    fail_slow_rate: 0%
    fail_slow_factor: 3
    fail_slow_detection: 30d
    fail_slow_detector: none
    drive_price: null
    host_price: $3000
    host_power: 120W
    energy_price: $0.15/kWh
    service_life: 5y
    utility: null
    mission: 1y
    relative_error: 5%
    max_failures: 5000000
    seed: 0
    grid:
      drive_model: [all]
      disks: ['8', '24']
      method: [analytic, simulate]
    zip: []
    where: null
    sample: null
    run: {out: pool, engine: auto, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {stats.csv: fa63fe4cafb436598cec7d0afa429a688e40136c451f43f2965c1804cca39ac1, OUT/../stats.csv: fa63fe4cafb436598cec7d0afa429a688e40136c451f43f2965c1804cca39ac1,
    drive=nearline_20tb: e9c0d6b970997d5f}
  readings:
  - input: stats.csv
    kind: drive statistics
    format: table by model
    records: 2
    models: 2
    drive_days: 73050
    failures: 3
    models_without_failure: 0
    skipped: 0
    skipped_why: {}
    warnings: []
