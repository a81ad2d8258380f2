"""All hosts' screenings as a few arrays: all that a trial needs, and small beside the telemetry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from core.arrays import Array, Flags, Floats, Ints
from core.failslow import accuracy, baselines, hosts
from core.failslow.risk import risk_level
from core.failslow.screening import Screened, unmeasured
from core.inputs.telemetry import Label

HOST_DAY = np.dtype([("host", "i4"), ("age", "i4"), ("past", "f8"), ("cluster", "f8")])


@dataclass(frozen=True)
class Fleet:
    """One direction of the fleet. Drives are numbered through the fleet, host after host.

    Attributes:
        clusters, hosts, disks: each drive's names.
        host_of: each drive's host, by number.
        first_drives, directions: of each host.
        drive_days, events: as in `screening`. An `iaso` score is 0 unless it is an outlier.
        levels: the risk level of each drive-day under each bound.
        mild_levels: the level that it would have had if it had been mildly slow throughout.
        host_days: each host's latency on each day, over that of its past and of its cluster.
        truth: the labels, if there are any.
    """

    clusters: pa.Array
    hosts: pa.Array
    disks: pa.Array
    host_of: Ints
    first_drives: Ints
    directions: Array
    drive_days: Array
    events: Array
    levels: Ints
    mild_levels: Ints
    host_days: Array
    evidence: dict[int, str]
    truth: accuracy.Truth | None

    def __len__(self) -> int:
        return len(self.disks)

    def names(self, drives: Array) -> dict[str, pa.Array]:
        places = pa.array(drives)
        return {
            "cluster": self.clusters.take(places),
            "host": self.hosts.take(places),
            "disk": self.disks.take(places),
        }


def join_directions(screened: Sequence[Sequence[Screened]], known_slow: Sequence[Label] | None) -> list[Fleet]:
    """A fleet of writes and one of reads, with the same drives; or one alone, if no host has two directions."""

    def side(host: Sequence[Screened], reads: bool) -> Screened:
        found = (own for own in host if (own.direction == "read") == reads)
        return next(found, None) or unmeasured(host[0], "read" if reads else "write")

    ways = sorted({own.direction == "read" for host in screened for own in host})
    return [join([side(host, reads) for host in screened], known_slow) for reads in ways]


def join(screened: Sequence[Screened], known_slow: Sequence[Label] | None) -> Fleet:
    drives = [Label(host.cluster, host.name, disk) for host in screened for disk in host.disks]
    planted = [Label(host.cluster, host.name, disk) for host in screened for disk in host.planted]
    counts = [len(host.disks) for host in screened]
    firsts = np.cumsum(counts) - counts
    rows = _renumbered([host.drive_days for host in screened], firsts)
    scored = np.flatnonzero(rows["iaso"])
    rows["iaso"][scored] *= baselines.iaso_outliers(rows["iaso"][scored])
    judged: Flags = rows["peers"]
    clusters, names, disks = (pa.array(column, pa.string()) for column in zip(*drives, strict=True))
    return Fleet(
        clusters,
        names,
        disks,
        np.repeat(np.arange(len(screened)), counts),
        firsts,
        np.array([host.direction for host in screened]),
        rows,
        _renumbered([host.events for host in screened], firsts),
        risk_level(rows["minutes"], mean(rows["slowness"], rows["minutes"])) * judged[:, None],
        risk_level(rows["watched"], 1) * judged,
        _host_days(screened),
        {
            int(first) + disk: text
            for host, first in zip(screened, firsts, strict=True)
            for disk, text in host.evidence.items()
        },
        accuracy.match(drives, known_slow or [], planted) if known_slow is not None or planted else None,
    )


def mean(total: Array, count: Array) -> Floats:
    """nan where there is nothing to take it of."""
    return np.asarray(np.divide(total, count, out=np.full(total.shape, np.nan), where=count > 0))


def _renumbered(parts: list[Array], firsts: Ints) -> Array:
    rows = np.concatenate(parts)
    rows["drive"] += np.repeat(firsts, [len(part) for part in parts]).astype(np.int32)
    return rows


def _host_days(screened: Sequence[Screened]) -> Array:
    in_cluster = hosts.against_cluster([host.cluster for host in screened], [host.profiles for host in screened])
    rows = [
        (place, *day)
        for place, host in enumerate(screened)
        for day in zip(host.ages, hosts.against_past(host.profiles), in_cluster[place], strict=True)
    ]
    return np.array(rows, HOST_DAY)
