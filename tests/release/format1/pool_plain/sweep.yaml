format: 1
study: pool
model: core.pool.study.STUDY
model_version: 1
code: null
tables: []
inputs: {drive=nearline_20tb: e9c0d6b970997d5f}
launches:
- command: sweeps run study=pool disks=24 code=4+2,3x placement=all run.engine=inline run.out=pool_plain
  name: pool
  started: '2026-12-20T07:39:31+00:00'
  ended: '2026-12-20T07:39:31+00:00'
  engine: inline
  trials: 4
  ran: 4
  varied: [code, placement]
  fixed: {disks: 24, hosts: 6, drive: nearline_20tb, capacity: null, fill: 1.0, afr: 0.015, drive_stats: null, drive_model: null,
    weibull_shape: 1.0, age: 0.0, wear: none, temperature: 25.0, ure_rate: 1.0e-15, rebuild_rate: 100.0, repair: independent,
    detect_delay: 0.5, network_rate: null, access_rate: 0.0, write_fraction: 0.3, request_size: 4096.0, small_write: rmw,
    fail_slow_rate: 0.0, fail_slow_factor: 3.0, fail_slow_detection: 30.0, fail_slow_detector: none, drive_price: null, host_price: 3000.0,
    host_power: 120.0, energy_price: 0.15, service_life: 5.0, utility: null, mission: 1.0, method: analytic, relative_error: 0.05,
    max_failures: 5000000, seed: 0}
  minimize: [cost_per_usable_tb_year]
  maximize: [nines]
  conditions: [access_rate, write_fraction, request_size, fill, afr, weibull_shape, age, ure_rate, mission, fail_slow_rate,
    fail_slow_factor, wear, temperature, energy_price, utility, method]
  conditions_if: {}
  contenders: ''
  headline: [nines, usable_tb, cost_per_usable_tb_year, response_ms, host_losses_survived, rebuild_hours, utility_per_year]
  config_dirs: []
  overrides: {study: pool, disks: '24', code: '4+2,3x', placement: all, run.engine: inline, run.out: pool_plain}
  config:
    study: pool
    model: core.pool.study.STUDY
    drive: nearline_20tb
    disks: '24'
    hosts: 6
    capacity: null
    fill: 100%
    afr: 1.5%
    drive_stats: null
    drive_model: null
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
    method: analytic
    relative_error: 5%
    max_failures: 5000000
    seed: 0
    grid:
      code: [4+2, 3x]
      placement: [all]
    zip: []
    where: null
    sample: null
    run: {out: pool_plain, engine: inline, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {drive=nearline_20tb: e9c0d6b970997d5f}
  readings: []
