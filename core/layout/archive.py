"""A synthetic archive with planted projects.

Use comes in rushes, at random times. In a rush, a few projects each make a burst of requests, all at once, so
that neighbours in the log mostly belong to different projects. Object numbers are shuffled.
"""

import numpy as np
import pyarrow as pa

from core import memory
from core.arrays import Array, Floats, Ints
from core.errors import Invalid
from core.inputs.access import AccessLog
from core.streams import stream

OBJECT_BYTES = 10**7  # as in the paper
BURST_REQUESTS = 40
BURST_SECONDS = 400.0
STRAY_SHARE = 0.05  # single requests of other projects, in the middle of a burst
BORROWED_SHARE = 0.02  # requests for one of the first objects of the next project
BORROWED_OBJECTS = 0.05
# Memory at the peak of a trial.
_ACCESS_BYTES, _OBJECT_BYTES, _PROJECT_BYTES = 55, 10, 50


def synthetic_archive(
    accesses: int, objects: int, projects: int, overlap: float, seconds: float, seed: int
) -> AccessLog:
    """Projects have log-normal sizes, and independent log-normal popularities."""
    if projects > objects:
        raise Invalid(f"{objects} objects cannot fill {projects} projects. Raise archive_objects.")
    needs = {
        f"archive_accesses={accesses:,}": _ACCESS_BYTES * accesses,
        f"archive_objects={objects:,}": _OBJECT_BYTES * objects,
        f"archive_projects={projects:,}": _PROJECT_BYTES * projects,
    }
    memory.require(sum(needs.values()), max(needs, key=needs.__getitem__), "Lower it.")
    random = stream(seed, "archive")
    counts = 1 + random.multinomial(objects - projects, _lognormal_shares(random, projects))
    times, askers = _requests(random, accesses, _lognormal_shares(random, projects), overlap, seconds)

    borrowed = random.random(accesses) < BORROWED_SHARE
    owners = (askers + borrowed) % projects
    within = random.random(accesses) * np.where(borrowed, BORROWED_OBJECTS, 1) * counts[owners]
    firsts = np.cumsum(counts) - counts
    asked = random.permutation(objects)[firsts[owners] + within.astype(np.int64)]
    used = np.bincount(asked, minlength=objects) > 0
    return AccessLog(
        seconds=times - times[0],
        objects=(np.cumsum(used, dtype=np.int32) - 1)[asked],
        projects=askers,
        writes=None,
        names=_names(np.flatnonzero(used)),
        sizes=np.full(used.sum(), OBJECT_BYTES),
        project_names=_names(np.arange(projects)),
    )


def _requests(
    random: np.random.Generator, accesses: int, popularity: Floats, overlap: float, seconds: float
) -> tuple[Floats, Array]:
    """When each request comes, in order, and from which project."""
    bursts = max(accesses // BURST_REQUESTS, 1)
    rush = np.cumsum(random.random(bursts) < 1 / overlap)
    starts = (random.random(bursts + 1) * seconds)[rush] + random.random(bursts) * BURST_SECONDS / 2
    order = np.argsort(starts)
    burst = np.repeat(order, random.multinomial(accesses, np.full(bursts, 1 / bursts)))
    times = starts[burst] + random.random(accesses) * BURST_SECONDS
    askers = random.choice(len(popularity), bursts, p=popularity).astype(np.int32)[burst]
    stray = random.random(accesses) < STRAY_SHARE
    askers[stray] = random.choice(len(popularity), stray.sum(), p=popularity)
    order = np.argsort(times, kind="stable")
    return times[order], askers[order]


def _lognormal_shares(random: np.random.Generator, count: int) -> Floats:
    weights = random.lognormal(size=count)
    return np.asarray(weights / weights.sum())


def _names(numbers: Ints) -> pa.Array:
    return pa.array(numbers).cast(pa.large_string())
