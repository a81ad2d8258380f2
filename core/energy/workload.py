"""Requests, cut into phases of equal length (section 4.1.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.errors import Invalid
from core.inputs.access import AccessLog
from core.streams import stream

MOST_PHASES = 5000
TOP_COUNT = 2**16 - 1  # files with more requests in a phase rank as equal, so that a radix sort serves


class Phase(NamedTuple):
    """The files that a phase asks for, the most popular first, with their requests and writes."""

    files: Array
    counts: Floats
    writes: Floats

    @classmethod
    def of(cls, counts: Ints, writes: Floats | float) -> "Phase":
        """`counts` is for every file. So is `writes`, unless it is one share for all."""
        asked = np.flatnonzero(counts)
        ranks = (TOP_COUNT - np.minimum(counts[asked], TOP_COUNT)).astype(np.uint16)
        files = asked[np.argsort(ranks, kind="stable")]
        ranked = counts[files].astype(np.float64)
        written = writes[files] if isinstance(writes, np.ndarray) else writes * ranked
        return cls(files.astype(np.int32), ranked, written)


class Requests(NamedTuple):
    """In order of time. Phase `k` has those from `starts[k]` to before `starts[k + 1]`."""

    seconds: Floats
    files: Array
    writes: Flags
    starts: Ints


@dataclass(frozen=True)
class Workload:
    """`sizes` are each file's bytes. The archive has `requests` only if they are to be replayed."""

    sizes: Floats
    phases: Sequence[Phase]
    phase_seconds: float
    write_fraction: float
    requests: Requests | None


def count_phases(seconds: float, phase_length: float) -> int:
    """The nearest whole number; phases are stretched to fit."""
    count = seconds / 86400 / phase_length
    if count > MOST_PHASES:
        raise Invalid(
            f"{seconds / 86400:,.4g} days make {count:,.0f} phases, and the most is {MOST_PHASES:,}. "
            "Raise phase_length."
        )
    return max(round(count), 1)


def random_writes(count: int, write_fraction: float, seed: int) -> Flags:
    if not write_fraction:
        return np.zeros(count, np.bool_)
    return stream(seed, "writes").random(count) < write_fraction


def workload_of_log(
    log: AccessLog,
    object_size: float | None,
    access_rate: float | None,
    write_fraction: float | None,
    phase_length: float,
    seed: int,
) -> Workload:
    """The run lasts from the log's first request to its last."""
    sizes = log.object_bytes(object_size)
    if not log.seconds[-1]:
        raise Invalid("All requests of the log come at one time, so it has no idle time to study.")
    seconds = log.seconds if access_rate is None else log.seconds * (len(log) / log.seconds[-1] / access_rate)
    count = count_phases(seconds[-1], phase_length)
    phase_seconds = float(seconds[-1]) / count
    starts = np.append(np.searchsorted(seconds, np.arange(count) * phase_seconds), len(log))

    writes = log.writes
    if writes is None or write_fraction is not None:
        writes = random_writes(len(log), write_fraction or 0, seed)
    phases = [
        Phase.of(
            np.bincount(log.objects[start:end], minlength=len(sizes)),
            np.bincount(log.objects[start:end], writes[start:end], len(sizes)).astype(np.float64),
        )
        for start, end in pairwise(starts)
    ]
    requests = Requests(seconds, log.objects, writes, starts)
    return Workload(sizes, phases, phase_seconds, float(writes.mean()), requests)
