format: 1
study: array
model: core.array.study.STUDY
model_version: 1
code: null
tables: [requests]
inputs: {drive=atlas10k: 6f7f100b4e3892ea}
launches:
- command: sweeps run study=array request_count=200 small_write=rmw,composite failed_disks=0,1 keep_requests=true run.engine=inline
    run.out=array
  name: array
  started: '2026-12-20T07:39:09+00:00'
  ended: '2026-12-20T07:39:26+00:00'
  engine: inline
  trials: 4
  ran: 4
  varied: [small_write, failed_disks]
  fixed: {trace: null, trace_format: auto, time_unit: auto, date_order: auto, offset_unit: auto, size_unit: auto, access_rate: null,
    write_fraction: null, request_count: 200, request_size: 4096, sequential_fraction: 0.0, speedup: 1.0, drive: atlas10k,
    drive_cache: true, code: 8+1, stripe_unit: 32768, head_gap: 0.05, scheduler: fcfs, rebuild_rate: 1.0, fault_rate: 0.0,
    fault_sector_fraction: 0.3, fault_power_fraction: 0.3, fault_late_fraction: 0.5, keep_requests: true, seed: 0}
  minimize: [mean_response_ms]
  maximize: []
  conditions: [trace, access_rate, write_fraction, request_count, request_size, sequential_fraction, speedup, failed_disks,
    fault_rate]
  conditions_if: {}
  contenders: saturated == 0
  headline: [mean_response_ms, p95_response_ms, utilization, saturated]
  config_dirs: []
  overrides: {study: array, request_count: '200', small_write: 'rmw,composite', failed_disks: '0,1', keep_requests: 'true',
    run.engine: inline, run.out: array}
  config:
    study: array
    model: core.array.study.STUDY
    drive: atlas10k
    trace: null
    trace_format: auto
    time_unit: auto
    date_order: auto
    offset_unit: auto
    size_unit: auto
    access_rate: null
    write_fraction: null
    request_count: '200'
    request_size: 4KiB
    sequential_fraction: 0
    speedup: 1
    drive_cache: true
    code: 8+1
    stripe_unit: 32KiB
    head_gap: 0.05ms
    scheduler: fcfs
    rebuild_rate: 1MB/s
    fault_rate: 0
    fault_sector_fraction: 30%
    fault_power_fraction: 30%
    fault_late_fraction: 50%
    keep_requests: 'true'
    seed: 0
    grid:
      small_write: [rmw, composite]
      failed_disks: ['0', '1']
    zip: []
    where: null
    sample: null
    run: {out: array, engine: inline, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {drive=atlas10k: 6f7f100b4e3892ea}
  readings: []
