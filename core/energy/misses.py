"""The misses of an LRU cache that starts cold, from each file's count of requests in each phase.

This is Che's approximation, followed through time: the cache holds the files asked for in a window just long
enough to fill it, and a request misses if its file had no other in that window. A file's n requests fall at
random in their phase, so a share w of the phase has none with chance (1 - w)^n.

A cohort is the files last asked for in one phase, about equally often. The sums run over cohorts and over the
flows from an old cohort to a new one, which are far fewer than the files.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.compiled import kernel
from core.energy.workload import TOP_COUNT, Phase

SLICES = np.linspace(0, 1, 17) ** 2  # of a phase; narrow at first, where a shift brings a rush of misses
_GRADES = np.geomspace(1, TOP_COUNT, 129)  # the least count of each cohort, in steps of 9%


class Misses(NamedTuple):
    """The share of each file's requests in a phase that miss, and each slice's share of all misses."""

    shares: Floats
    profile: Floats


class _Cohorts(NamedTuple):
    """Phase k's begin at `starts[k]`. Cohort 0 is the files never asked for."""

    counts: Floats
    sizes: Floats
    starts: Ints


class _Flows(NamedTuple):
    """The cohort that each leaves, its files' mean count in this phase, and their bytes."""

    old: Ints
    counts: Floats
    sizes: Floats


def lru_misses(phases: Sequence[Phase], sizes: Floats, cacheable: Flags, capacity: float) -> Iterator[Misses]:
    """Files that are not `cacheable` take no room, and their shares mean nothing."""
    sizes = sizes * cacheable
    cohort_of = np.zeros(len(sizes), np.int32)
    cohorts = _Cohorts(np.zeros(1), np.zeros(1), np.ones(1, np.int64))
    for phase in phases:
        first = len(cohorts.counts)
        ends = np.unique(np.searchsorted(-phase.counts, -_GRADES, side="right"))
        ends = ends[ends > 0]
        counts = np.array([part.mean() for part in np.split(phase.counts, ends)[:-1]])
        flow, old, new, held, files = _regroup(phase.files, ends, sizes, cohort_of, first)
        flows = _Flows(old, counts[new], held)

        missed = _misses_per_file(cohorts, flows, capacity, SLICES)
        profile = files @ missed
        yield Misses(
            (missed.sum(axis=1) / flows.counts).take(flow),
            profile / profile.sum() if profile.any() else np.diff(SLICES),
        )
        cohorts = _Cohorts(
            np.append(cohorts.counts, counts),
            np.append(cohorts.sizes - np.bincount(old, held, first), np.bincount(new, held)),
            np.append(cohorts.starts, first + len(counts)),
        )


@kernel
def _regroup(
    files: Array, ends: Ints, sizes: Floats, cohort_of: Array, first: int
) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    """Move the files up to each of `ends` into a new cohort.

    Returns each file's flow, and each flow's old cohort, new cohort (from 0), bytes and cacheable files.
    """
    most = min(len(files), first * len(ends))
    old, new, held, members = (
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.zeros(most),
        np.zeros(most),
    )
    flow, latest_from = np.empty(len(files), np.int64), np.full(first, -1)
    flows = start = 0
    for cohort, end in enumerate(ends):
        earlier_flows = flows
        for i in range(start, end):
            file = files[i]
            source = cohort_of[file]
            if latest_from[source] < earlier_flows:
                old[flows], new[flows], latest_from[source] = source, cohort, flows
                flows += 1
            flow[i] = latest_from[source]
            held[flow[i]] += sizes[file]
            members[flow[i]] += sizes[file] > 0
            cohort_of[file] = first + cohort
        start = end
    return flow, old[:flows], new[:flows], held[:flows], members[:flows]


@kernel
def _misses_per_file(cohorts: _Cohorts, flows: _Flows, capacity: float, slices: Floats) -> Floats:
    """The expected misses of one file of each flow in each slice.

    Until the phase has filled the cache, only a file's first request can miss. From then on the window lies
    within the phase, and has a fixed length.
    """
    window = _filling_share(flows.counts, flows.sizes, capacity)
    missed = np.zeros((len(flows.old), len(slices) - 1))
    for s in range(len(slices) - 1):
        start, end = slices[s], slices[s + 1]
        filled = min(max(window, start), end)
        if filled > start:
            evicted = _evicted(cohorts, flows, capacity, (start + filled) / 2)
            for f, n in enumerate(flows.counts):
                missed[f, s] += evicted[flows.old[f]] * ((1 - start) ** n - (1 - filled) ** n)
        if end > filled:
            for f, n in enumerate(flows.counts):
                missed[f, s] += n * (end - filled) * (1 - window) ** (n - 1)
    return missed


@kernel
def _evicted(cohorts: _Cohorts, flows: _Flows, capacity: float, elapsed: float) -> Floats:
    """For each cohort, the chance that a file which this phase has not yet asked for is out of the cache."""
    waiting, room = cohorts.sizes.copy(), capacity
    for f, old in enumerate(flows.old):
        renewed = flows.sizes[f] * (1 - (1 - elapsed) ** flows.counts[f])
        waiting[old] -= renewed
        room -= renewed
    chances = np.ones(len(waiting))
    for k in range(len(cohorts.starts) - 2, -1, -1):
        first, last = cohorts.starts[k], cohorts.starts[k + 1]
        share = _filling_share(cohorts.counts[first:last], waiting[first:last], room)
        for c in range(first, last):
            chances[c] = (1 - share) ** cohorts.counts[c]
            room -= waiting[c]
        if share < 1:
            break
    return chances


@kernel
def _filling_share(counts: Floats, sizes: Floats, room: float) -> float:
    """The share of a phase in which files that fill `room` are asked for; 1 if all of them fit.

    The bytes are concave in the share, so Newton's method rises to it from 0.
    """
    if sizes.sum() <= room:
        return 1.0
    share = 0.0
    for _ in range(100):
        lacking, slope = room, 0.0
        for i, n in enumerate(counts):
            unasked = (1 - share) ** (n - 1)
            lacking -= sizes[i] * (1 - unasked * (1 - share))
            slope += sizes[i] * n * unasked
        if lacking <= 1e-9 * abs(room) or slope <= 0:
            break
        share = min(share + lacking / slope, 1.0)
    return share
