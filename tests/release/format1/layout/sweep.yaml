format: 1
study: layout
model: core.layout.study.STUDY
model_version: 1
code: null
tables: [placement]
inputs: {}
launches:
- command: sweeps run study=layout archive_accesses=4000 archive_objects=300 archive_projects=8 grouping=coaccess,category
    keep_placement=true run.engine=inline run.out=layout
  name: layout
  started: '2026-12-20T07:39:09+00:00'
  ended: '2026-12-20T07:39:16+00:00'
  engine: inline
  trials: 2
  ran: 2
  varied: [grouping]
  fixed: {trace: null, trace_format: auto, time_unit: auto, date_order: auto, object_size: null, speedup: 1.0, disks: 10,
    rebuild_rate: 33.333333333333336, afr: 0.03, layout: grouped, score_by: auto, score_ungrouped: true, train_fraction: 0.5,
    regroup: false, regroup_drop: 0.2, min_group_size: 1, replicate: false, cache: 0.0, cache_policy: lru, coaccess_window: 50.0,
    nnp_window: 500000, nnp_space_weight: 0.1, nnp_mean_weight: 1.0, nnp_std_weight: 0.0, method: expected, failures: 20000,
    wear: 0.0, correlation: 0.0, archive_accesses: 4000, archive_objects: 300, archive_projects: 8, archive_overlap: 3.0,
    archive_duration: 3.0, keep_placement: true, seed: 0}
  minimize: [project_hours_lost]
  maximize: []
  conditions: [trace, object_size, speedup, disks, rebuild_rate, afr, score_by, score_ungrouped, train_fraction, method, failures,
    wear, correlation, archive_accesses, archive_objects, archive_projects, archive_overlap, archive_duration]
  conditions_if:
    scored_by == 'grouping': [grouping, regroup, regroup_drop, coaccess_window, nnp_window, nnp_space_weight, nnp_mean_weight,
      nnp_std_weight]
  contenders: layout != 'temporal'
  headline: [project_hours_lost, time_saved, load_imbalance]
  config_dirs: []
  overrides: {study: layout, archive_accesses: '4000', archive_objects: '300', archive_projects: '8', grouping: 'coaccess,category',
    keep_placement: 'true', run.engine: inline, run.out: layout}
  config:
    study: layout
    model: core.layout.study.STUDY
    trace: null
    trace_format: auto
    time_unit: auto
    date_order: auto
    object_size: null
    speedup: 1
    disks: 10
    rebuild_rate: 30s/GB
    afr: 3%
    layout: grouped
    score_by: auto
    score_ungrouped: true
    train_fraction: 0.5
    regroup: false
    regroup_drop: 20%
    min_group_size: 1
    replicate: false
    cache: 0
    cache_policy: lru
    coaccess_window: 50s
    nnp_window: 500000
    nnp_space_weight: 0.1
    nnp_mean_weight: 1
    nnp_std_weight: 0
    method: expected
    failures: 20000
    wear: 0
    correlation: 0
    archive_accesses: '4000'
    archive_objects: '300'
    archive_projects: '8'
    archive_overlap: 3
    archive_duration: 3y
    keep_placement: 'true'
    seed: 0
    grid:
      grouping: [coaccess, category]
    zip: []
    where: null
    sample: null
    run: {out: layout, engine: inline, address: null, cpus: null, timeout: null, fail_fast: false, fresh: false, report: false,
      max_trials: 100000000, max_skipped: 0.05, sample_seed: 0}
  versions: {python: 3.11.7, storage-sweeps: 1.0.0, ray: 2.61.0, hydra-core: 1.3.8, numpy: 2.4.6, scipy: 1.17.1, numba: 0.68.1,
    pyarrow: 26.0.1, pandas: 3.1.2, scikit-learn: 1.9.1, pydantic: 2.14.4}
  inputs: {}
  readings: []
