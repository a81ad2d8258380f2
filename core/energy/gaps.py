"""The analytic model on a log: each disk's sleep and waiting follow from the gaps between its own requests.

The paper takes requests to come at random. Real ones come in bursts with long pauses between, so that model gives
too many spin-ups at short time-outs and too few at long ones.

Gaps are found as on a disk that never sleeps, and then shortened by what is left of the last spin-up. A request that
meets a spin-down is taken to wait for the spin-up alone.
"""

import numpy as np

from core.arrays import Array, Floats
from core.energy.placement import NOT_CACHED, placements
from core.energy.power import Activity
from core.energy.simulation import play_cache
from core.energy.system import System
from core.energy.workload import Requests


def analyse_gaps(system: System, requests: Requests) -> Activity:
    cache = play_cache(system, requests)
    seconds, disks, work, kinds = _jobs(system, requests, *cache)
    order = np.lexsort((seconds, disks))
    by_disk = np.split(order, np.searchsorted(disks[order], np.arange(1, system.disks)))
    busy, standby, spin_ups, spin_downs, response = np.transpose(
        [
            _one_disk(system, timeout, seconds[own], work[own], kinds[own])
            for timeout, own in zip(system.timeouts, by_disk, strict=True)
        ]
    )
    scored = cache.hits[requests.starts[system.first_scored] :]
    return Activity(busy, standby, spin_ups, spin_downs, len(scored), int(scored.sum()), response.sum())


def _jobs(system: System, requests: Requests, copy_homes: Array, hits: Array) -> tuple[Array, ...]:
    """When each job comes, its disk, its seconds, and its kind: 1 if it is awaited, 0 a copy, -1 a migration."""
    parts = []
    for k, (homes, migration) in enumerate(placements(system)):
        phase, moving = slice(*requests.starts[k : k + 2]), np.flatnonzero(migration)
        seconds, files, hit = requests.seconds[phase], requests.files[phase], hits[phase]
        work, copied = system.service[files], ~hit & (copy_homes[files] != NOT_CACHED)
        start = np.full(len(moving), k * system.workload.phase_seconds)
        parts += [
            (start, moving, migration[moving], np.full(len(moving), -1)),
            (seconds, np.where(hit, copy_homes[files], homes[files]), work, np.ones(len(files))),
            (seconds[copied], copy_homes[files[copied]], work[copied], np.zeros(copied.sum())),
        ]
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def _one_disk(system: System, timeout: float, seconds: Floats, work: Floats, kinds: Array) -> tuple[float, ...]:
    """Its busy and standby seconds, spin-ups, spin-downs and sum of response times, in the scored time."""
    power, first = system.power, system.first_scored * system.workload.phase_seconds
    idle_from, idle_until = np.append(0, _ends(seconds, work)), np.append(seconds, first + system.scored_seconds)
    gaps = np.maximum(idle_until - idle_from, 0)
    spins_down = idle_from + np.append(0, _waking(gaps, gaps > timeout, power.spin_up_time)[:-1]) + timeout
    sleeps = spins_down < idle_until
    standby = np.maximum(idle_until - np.maximum(spins_down + power.spin_down_time, first), 0)

    scored, queued = seconds >= first, np.where(kinds < 0, 0, work)  # migration yields to requests
    response = _ends(seconds, queued + power.spin_up_time * sleeps[:-1]) - seconds
    ups, downs = sleeps[:-1][scored], sleeps[spins_down >= first]
    return work[scored].sum(), standby.sum(), ups.sum(), downs.sum(), response[scored & (kinds > 0)].sum()


def _ends(seconds: Floats, work: Floats) -> Floats:
    """When each job of a queue is done: Lindley's recursion, in closed form."""
    done = np.cumsum(work)
    return np.asarray(done + np.maximum.accumulate(seconds - done + work))


def _waking(gaps: Floats, long: Array, spin_up_time: float) -> Floats:
    """How far the disk lags after each gap. A long one costs a spin-up, which the next gaps make up."""
    idle = np.cumsum(gaps)
    return np.asarray(np.maximum(spin_up_time - (idle - np.maximum.accumulate(np.where(long, idle, -np.inf))), 0))
