"""Section 4: each disk's load in each phase (eq. 4-16), and its sleep if requests come at random."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.compiled import kernel
from core.energy.misses import SLICES, lru_misses
from core.energy.placement import cache_homes, cacheable, placements
from core.energy.power import Activity
from core.energy.queueing import queue_wait, sleep
from core.energy.system import System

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
    profile: Floats
    copies: Floats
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
    return Activity(busy, standby, spin_downs, spin_downs, requests, hits, response)


def loads(system: System) -> Iterator[Load]:
    """Eq. 5, 11 and 12. A MAID writes through: to the data disk, and to the copy."""
    workload, service, disks = system.workload, system.service, system.disks
    nothing = np.zeros((3, disks))
    if not system.cache_disks:
        for phase, (homes, migration) in zip(workload.phases, placements(system), strict=True):
            steady = _tally(phase.files, phase.counts, homes, service, disks)
            yield Load(steady, nothing, _WIDTHS[:, 0], nothing, migration)
        return
    allowed, copy_homes = cacheable(system), cache_homes(system)
    misses = lru_misses(workload.phases, workload.sizes, allowed, system.cache_disks * system.capacity)
    for (files, counts, writes), (homes, migration), (shares, profile) in zip(
        workload.phases, placements(system), misses, strict=True
    ):
        cached = allowed[files]
        reads = (counts - writes) * cached
        missed = reads * shares
        yield Load(
            _tally(files, counts - reads, homes, service, disks)
            + _tally(files, reads - missed, copy_homes, service, disks),
            _tally(files, missed, homes, service, disks),
            profile,
            _tally(files, missed + writes * cached, copy_homes, service, disks),
            migration,
        )


@kernel
def _tally(files: Array, counts: Floats, homes: Array, service: Floats, disks: int) -> Floats:
    sums = np.zeros((3, disks))
    for i, file in enumerate(files):
        if counts[i]:
            disk, work = homes[file], counts[i] * service[file]
            sums[_COUNT, disk] += counts[i]
            sums[_WORK, disk] += work
            sums[_SQUARED_WORK, disk] += work * service[file]
    return sums
