"""Section 4: each disk's load in each phase (eq. 4-16), and its sleep if requests come at random."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.compiled import bare_kernel, kernel
from core.energy.misses import SLICES, lru_misses
from core.energy.placement import NOT_CACHED, cache_homes, placements
from core.energy.power import Activity
from core.energy.queueing import queue_wait, sleep
from core.energy.system import System
from core.energy.workload import Phase

_WIDTHS = np.diff(SLICES)[:, None]
_COUNT, _WORK, _SQUARED_WORK = range(3)


class Load(NamedTuple):
    """One phase. `steady`, `missed` and `copies` tally requests, seconds and squared seconds by disk.

    Attributes:
        steady: requests that come evenly through the phase, and that somebody waits for.
        missed: MAID's reads of data disks, of which `profile` has the share in each slice of the phase.
        copies: MAID's writes to cache disks, which nobody waits for.
        migration: PDC's seconds of moving files.
    """

    steady: Floats
    missed: Floats
    copies: Floats
    profile: Floats
    migration: Floats


def analyse(system: System) -> Activity:
    seconds = system.workload.phase_seconds
    busy, standby, spin_downs, backlog, asleep = np.zeros((5, system.disks))
    requests = hits = response = 0.0
    for k, load in enumerate(loads(system)):
        awaited = load.steady + load.missed
        total = awaited + load.copies
        spread = load.profile[:, None] / _WIDTHS
        rate, utilization = ((load.steady[i] + spread * load.missed[i]) / seconds for i in (_COUNT, _WORK))
        sleeping = sleep(rate, utilization, system.timeout, system.power)

        # Migration takes all idle time until it is done, and nothing sleeps before the run's first time-out.
        backlog += load.migration
        idle = np.maximum(seconds - total[_WORK], 1e-9)
        awake = np.maximum(backlog / idle, system.timeout / seconds - k)
        awake[system.data_disks :] = 1
        free = np.clip(SLICES[1:, None] - awake, 0, _WIDTHS)
        woken = np.where(load.migration > 0, asleep, 0)
        backlog, asleep = np.maximum(backlog - idle, 0), sleeping.standby[-1] * (free[-1] > 0)
        if k < system.first_scored:
            continue

        busy += total[_WORK] + load.migration
        standby += seconds * (free * sleeping.standby).sum(axis=0)
        spin_downs += seconds * (free * sleeping.rate).sum(axis=0) + woken
        queued = queue_wait(total[_WORK] / seconds, total[_SQUARED_WORK] / seconds)
        response += (awaited[_WORK] + awaited[_COUNT] * queued).sum()
        response += seconds * (free * rate * sleeping.wait).sum()
        requests += awaited[_COUNT].sum()
        hits += awaited[_COUNT, system.data_disks :].sum()
    spin_downs = spin_downs.round(3)  # not 1e-24 for a disk that never rests
    return Activity(busy, standby, spin_downs, spin_downs, requests, hits, response)


def loads(system: System) -> Iterator[Load]:
    """Eq. 5 and 16; with cache disks, eq. 11 and 12."""
    workload, service, disks = system.workload, system.service, system.disks
    phases = zip(workload.phases, placements(system), strict=True)
    if not system.cache_disks:
        nothing = np.zeros((3, disks))
        for phase, (homes, migration) in phases:
            yield Load(_tally(phase, homes, service, disks), nothing, nothing, _WIDTHS[:, 0], migration)
        return
    copies = cache_homes(system)
    misses = lru_misses(workload.phases, workload.sizes, copies != NOT_CACHED, system.cache_bytes)
    for (phase, (homes, migration)), (shares, profile) in zip(phases, misses, strict=True):
        yield Load(*_tally_with_cache(phase, shares, homes, copies, service, disks), profile, migration)


@kernel
def _tally(phase: Phase, homes: Array, service: Floats, disks: int) -> Floats:
    tally = np.zeros((3, disks))
    for i, file in enumerate(phase.files):
        _add(tally, homes[file], phase.counts[i], service[file])
    return tally


@kernel
def _tally_with_cache(
    phase: Phase, miss_shares: Floats, homes: Array, copy_homes: Array, service: Floats, disks: int
) -> tuple[Floats, Floats, Floats]:
    """A write goes both to the data disk and to the copy."""
    steady, missed, copies = np.zeros((3, disks)), np.zeros((3, disks)), np.zeros((3, disks))
    for i, file in enumerate(phase.files):
        home, copy_home, seconds = homes[file], copy_homes[file], service[file]
        if copy_home == NOT_CACHED:
            _add(steady, home, phase.counts[i], seconds)
            continue
        reads, writes = phase.counts[i] - phase.writes[i], phase.writes[i]
        misses = reads * miss_shares[i]
        _add(steady, home, writes, seconds)
        _add(steady, copy_home, reads - misses, seconds)
        _add(missed, home, misses, seconds)
        _add(copies, copy_home, misses + writes, seconds)
    return steady, missed, copies


@bare_kernel
def _add(tally: Floats, disk: int, requests: float, seconds: float) -> None:
    tally[_COUNT, disk] += requests
    tally[_WORK, disk] += requests * seconds
    tally[_SQUARED_WORK, disk] += requests * seconds * seconds
