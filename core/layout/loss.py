"""What one failure costs: exactly, and by injecting failures.

A failed disk rebuilds for R. A project that asks it for something waits from that first request to the end of
the rebuild, once for each failure. Failures fall evenly on the disks and on the scored time, and each is
counted by itself even if it overlaps another. All times here are the log's own seconds.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats, Ints
from core.compiled import kernel
from core.layout.indexing import bucketed, gathered
from core.layout.workload import Requests
from core.streams import stream


class Loss(NamedTuple):
    """`seconds` lost, with their standard `error`, for each disk that would fail if there were no wear."""

    seconds: float
    error: float
    projects_hit: float
    zero_impact: float


class Failures(NamedTuple):
    """In order of time. Each takes down `widths` disks at once, from `disks` on and round the end."""

    seconds: Floats
    disks: Ints
    widths: Ints
    mean_width: float


def expected(requests: Requests, disks: Array, rebuilds: Floats) -> Loss:
    """`disks` has each request's disk, and `rebuilds` each disk's R.

    A request is a project's first after any failure in the h = min(gap, R) before it; these cost R h - h²/2.
    """
    exposed, waited = _exposure(
        requests.starts, requests.seconds_by_project, gathered(disks, requests.by_project), rebuilds
    )
    noticed, _ = _exposure(np.array([0, len(disks)]), requests.seconds, disks, rebuilds)
    disk_seconds = len(rebuilds) * requests.span
    return Loss(waited / disk_seconds, 0.0, exposed / disk_seconds, max(1 - noticed / disk_seconds, 0.0))


def draw_failures(seed: int, count: int, disks: int, span: float, correlation: float) -> Failures:
    """They depend on neither layout nor grouping, so all that share a seed meet the same ones."""
    return Failures(
        np.sort(stream(seed, "failure times").random(count)) * span,
        stream(seed, "failed disks").integers(disks, size=count),
        np.minimum(stream(seed, "failure widths").geometric(1 - correlation, count), disks),
        (1 - correlation**disks) / (1 - correlation),
    )


def simulated(requests: Requests, disks: Array, rebuilds: Floats, failures: Failures, wear: float) -> Loss:
    """Disks that fail together are one failure, which lasts as long as their longest rebuild.

    `wear` is the rise of the failure rate with each request. It weights a failure by what its disk has served
    so far and does not draw more of them, so that layouts still meet the same failures.
    """
    starts, order = bucketed(disks, len(rebuilds))
    by_disk = (starts, gathered(requests.seconds, order), gathered(requests.projects, order))
    waited, hit, served = _replay(by_disk, len(requests.starts), rebuilds, failures[:3])
    weights = 1 + wear * served
    losses = weights * waited / failures.mean_width
    return Loss(
        float(losses.mean()),
        float(losses.std(ddof=1) / np.sqrt(len(losses))),
        float(np.average(hit, weights=weights)),
        float(np.average(hit == 0, weights=weights)),
    )


@kernel
def _exposure(starts: Ints, seconds: Floats, disks: Array, rebuilds: Floats) -> tuple[float, float]:
    """The sums of h and of R h - h²/2, over requests that are sorted by project and then by time."""
    asker, last = np.full(len(rebuilds), -1), np.zeros(len(rebuilds))
    exposed = waited = 0.0
    for project in range(len(starts) - 1):
        for i in range(starts[project], starts[project + 1]):
            disk = disks[i]
            h = min(seconds[i] - (last[disk] if asker[disk] == project else 0.0), rebuilds[disk])
            exposed += h
            waited += h * (rebuilds[disk] - h / 2)
            asker[disk], last[disk] = project, seconds[i]
    return exposed, waited


@kernel
def _replay(
    by_disk: tuple[Ints, Floats, Array],
    project_count: int,
    rebuilds: Floats,
    failures: tuple[Floats, Ints, Ints],
) -> tuple[Floats, Ints, Ints]:
    """For each failure: the waiting, the projects hit, and the requests that its disk has served."""
    starts, seconds, projects = by_disk
    times, first_disks, widths = failures
    waited, hit, served = np.zeros(len(times)), np.zeros(len(times), np.int64), np.zeros(len(times), np.int64)
    hit_by, since = np.full(project_count, -1), np.zeros(project_count)
    upcoming = starts.copy()
    for failure, time in enumerate(times):
        failed = range(first_disks[failure], first_disks[failure] + widths[failure])
        end = time
        for disk in failed:
            end = max(end, time + rebuilds[disk % len(rebuilds)])
        for unwrapped in failed:
            disk = unwrapped % len(rebuilds)
            while upcoming[disk] < starts[disk + 1] and seconds[upcoming[disk]] < time:
                upcoming[disk] += 1
            for i in range(upcoming[disk], starts[disk + 1]):
                if seconds[i] >= end:
                    break
                project = projects[i]
                if hit_by[project] != failure:
                    hit_by[project], since[project] = failure, end
                    hit[failure] += 1
                if seconds[i] < since[project]:
                    waited[failure] += since[project] - seconds[i]
                    since[project] = seconds[i]
        served[failure] = upcoming[first_disks[failure]] - starts[first_disks[failure]]
    return waited, hit, served
