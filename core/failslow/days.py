"""A host's samples, one day at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Array, Floats, Ints
from core.inputs.telemetry import Host

LEAST_DRIVES = 3  # of two drives that differ, either may be the odd one
LEAST_SAMPLES = 30
_FINEST_SECONDS = 0.1
_DAY = 86400


@dataclass(frozen=True)
class Day:
    """The samples in which a drive was busy, by drive and then by time.

    Attributes:
        number: days since 1970.
        drives: how many the host has, busy or not.
        interval: the usual seconds between two samples of a drive.
        durations: the seconds that each sample stands for. A gap counts for nothing.
        load, log_latency: natural logarithms of B/s and of µs.
    """

    number: int
    drives: int
    interval: float
    disk: Array
    seconds: Floats
    durations: Floats
    load: Floats
    log_latency: Floats

    def __len__(self) -> int:
        return len(self.disk)

    def total(self, values: Array | None = None) -> Floats:
        """For each drive, the sum of a value over its samples, or else their number."""
        return np.bincount(self.disk, values, self.drives).astype(float)

    @cached_property
    def moment(self) -> Ints:
        """Samples that were taken together share a number, counted from 0."""
        ticks = np.rint((self.seconds - self.seconds.min()) / max(self.interval, _FINEST_SECONDS)).astype(np.int64)
        return np.asarray(np.cumsum(np.bincount(ticks) > 0)[ticks] - 1)

    def host_median(self, values: Floats) -> Floats:
        """For each sample, the median over the drives at its moment; nan if too few were busy."""
        medians, counts = medians_by(self.moment, values)
        return np.asarray(np.where(counts >= LEAST_DRIVES, medians, np.nan)[self.moment])


def medians_by(groups: Array, values: Floats, least_groups: int = 0) -> tuple[Floats, Ints]:
    """The median (nan for none) and the number of the values in each group."""
    counts = np.bincount(groups, minlength=least_groups)
    low, room = values.min(), np.ptp(values) + 1
    ordered = np.append(np.sort(groups * room + (values - low)), np.nan)  # far quicker than a sort by two keys
    starts = np.cumsum(counts) - counts
    middle = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
    return np.where(counts > 0, middle - np.arange(len(counts)) * room + low, np.nan), counts


def day_numbers(seconds: Floats) -> Array:
    """Days start at midnight, or at the first quiet hour after it if the samples run through midnight."""
    hours = np.floor(seconds / 3600).astype(np.int32)
    busy = np.bincount(hours % 24, minlength=24) > 0
    return (hours - (int(busy.argmin()) if busy[23] else 0)) // 24


def days_of(host: Host) -> Iterator[Day]:
    """Every day that has a sample, even if no drive was busy."""
    numbers = day_numbers(host.seconds)
    starts = np.flatnonzero(np.diff(numbers, prepend=numbers[0] - 1))
    for start, stop in zip(starts, [*starts[1:], len(numbers)], strict=True):
        narrow = host.disk[start:stop].astype(np.min_scalar_type(len(host.disks)))  # for a radix sort
        rows = start + np.argsort(narrow, kind="stable")
        gaps = np.diff(host.seconds[rows], prepend=np.nan)
        gaps[np.diff(host.disk[rows], prepend=-1) != 0] = np.nan
        known = gaps[gaps > 0]
        interval = float(np.sort(known)[(len(known) - 1) // 2]) if len(known) else 1.0
        durations = np.where(gaps <= 1.5 * interval, gaps, interval)
        busy = (host.throughput[rows] > 0) & (host.latency[rows] > 0)
        rows = rows[busy]
        yield Day(
            int(numbers[start]),
            len(host.disks),
            interval,
            host.disk[rows],
            host.seconds[rows],
            durations[busy],
            np.log(host.throughput[rows]),
            np.log(host.latency[rows]),
        )


def date_of(number: int) -> str:
    return str(np.datetime64(number * _DAY, "s").astype("datetime64[D]"))
