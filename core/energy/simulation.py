"""Replay requests through disks that serve them in order, and sleep when they have been idle long enough.

Disks start spinning and idle. Migration yields to requests: it takes a disk's idle time, and keeps it awake.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats
from core.compiled import bare_kernel, kernel
from core.energy.placement import NOT_CACHED, cache_homes, placements
from core.energy.power import Activity
from core.energy.system import System
from core.energy.workload import Requests
from core.lru import lru_hits


class _Disks(NamedTuple):
    """`free` is when each disk's queue ends, and `backlog` the migration that it has yet to do.

    The next four add up what happens from `scored_from` on.
    """

    free: Floats
    backlog: Floats
    busy: Floats
    standby: Floats
    spin_ups: Floats
    spin_downs: Floats
    timeouts: Floats
    spin_up_time: float
    spin_down_time: float
    scored_from: float


class _Cache(NamedTuple):
    """Each file's cache disk, or `NOT_CACHED`; and whether each request is a read that hits."""

    homes: Array
    hits: Flags


def simulate(system: System) -> Activity:
    workload, power = system.workload, system.power
    requests, seconds = workload.requests, workload.phase_seconds
    assert requests is not None
    free, backlog, busy, standby, spin_ups, spin_downs = np.zeros((6, system.disks))
    disks = _Disks(
        *(free, backlog, busy, standby, spin_ups, spin_downs, system.timeouts),
        *(power.spin_up_time, power.spin_down_time, system.first_scored * seconds),
    )
    cache, response = play_cache(system, requests), 0.0
    for k, (homes, migration) in enumerate(placements(system)):
        if k == system.first_scored:
            busy[:] = response = 0.0
        _start_migration(disks, k * seconds, migration)
        response += _replay(disks, requests, k, homes, cache, system.service)
    _finish(disks, len(workload.phases) * seconds)
    scored = cache.hits[requests.starts[system.first_scored] :]
    return Activity(busy, standby, spin_ups, spin_downs, len(scored), int(np.count_nonzero(scored)), response)


def play_cache(system: System, requests: Requests) -> _Cache:
    """The cache disks are one LRU cache. What it holds does not depend on timing, so it is played first."""
    homes = cache_homes(system)
    if not system.cache_disks:
        return _Cache(homes, np.zeros(len(requests.files), np.bool_))
    sizes = np.where(homes == NOT_CACHED, np.inf, system.workload.sizes)
    return _Cache(homes, lru_hits(requests.files, sizes, system.cache_bytes) & ~requests.writes)


@kernel
def _replay(disks: _Disks, requests: Requests, phase: int, homes: Array, cache: _Cache, service: Floats) -> float:
    """The sum of a phase's response times. Nobody waits while a miss or a write is copied to the cache."""
    response = 0.0
    for i in range(requests.starts[phase], requests.starts[phase + 1]):
        now, file = requests.seconds[i], requests.files[i]
        if cache.hits[i]:
            response += _serve(disks, cache.homes[file], now, service[file])
        else:
            response += _serve(disks, homes[file], now, service[file])
            if cache.homes[file] != NOT_CACHED:
                _serve(disks, cache.homes[file], now, service[file])
    return response


@kernel
def _start_migration(disks: _Disks, now: float, migration: Floats) -> None:
    for disk, seconds in enumerate(migration):
        if seconds:
            _serve(disks, disk, now, 0.0)
            disks.backlog[disk] += seconds
            disks.busy[disk] += seconds


@kernel
def _finish(disks: _Disks, end: float) -> None:
    for disk in range(len(disks.free)):
        _idle_until(disks, disk, end)


@bare_kernel
def _serve(disks: _Disks, disk: int, now: float, seconds: float) -> float:
    """Queue some work, and return how long it takes to be done."""
    if _idle_until(disks, disk, now):
        disks.spin_ups[disk] += now >= disks.scored_from
        disks.free[disk] += disks.spin_up_time
    disks.free[disk] += seconds
    disks.busy[disk] += seconds
    return float(disks.free[disk] - now)


@bare_kernel
def _idle_until(disks: _Disks, disk: int, now: float) -> bool:
    """Pass the time up to `now`, or to the end of a spin-down under way. Whether the disk has spun down."""
    idle_from = disks.free[disk]
    if disks.backlog[disk] and now > idle_from:
        moving = min(disks.backlog[disk], now - idle_from)
        disks.backlog[disk] -= moving
        idle_from = now if disks.backlog[disk] else idle_from + moving
    spins_down = idle_from + disks.timeouts[disk]
    if now <= spins_down:
        disks.free[disk] = max(now, idle_from)
        return False
    stopped = spins_down + disks.spin_down_time
    disks.spin_downs[disk] += spins_down >= disks.scored_from
    disks.standby[disk] += max(now - max(stopped, disks.scored_from), 0.0)
    disks.free[disk] = max(now, stopped)
    return True
