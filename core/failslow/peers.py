"""A drive against its peers at the same moments: steady mild slowness, and gross faults. Not in the paper.

A healthy drive wanders by some percent for hours on end, so mild slowness is counted in days, not in samples.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.failslow.days import LEAST_DRIVES, Day, medians_by
from core.failslow.regression import Curve
from core.failslow.risk import WATCHED_MINUTES
from core.failslow.slowdown import unexplained

GROSS_MINUTES = 10
_GROSS_SLACK = 0.8  # a capture of ten minutes loses its first report
_FEWEST_SAMPLES, _AMPLE_SAMPLES = 5, 60
_CLEARLY_SLOWER = np.log(1.5)
_FAR_LESS_LOAD = np.log(10)

_BLOCK_SECONDS = 600
_MOST_OF_A_DAY = np.log(1.25)  # so that a few bad days are no steady slowness
_ODD_PEER = 6  # median deviations, or four standard ones


class Gross(NamedTuple):
    """For each drive on one day.

    Attributes:
        ratio: its median latency over its peers', less what more load explains; nan with no peer of like load.
        clear: more of its samples were clearly slower than chance explains.
        lacking: the minutes of capture that `ratio` still needs; 0 if none.
    """

    ratio: Floats
    clear: Array
    lacking: Floats


class Steady(NamedTuple):
    """For each day and drive, over the days from that one to the last. Slowness is a logarithm.

    Attributes:
        slowness: the mean of its daily slowness.
        days: how many days that rests on. One with under three hours counts in part.
        scatter: how far the slowness of its peers spreads, or the rounding of latencies if that is more.
    """

    slowness: Floats
    days: Floats
    scatter: Floats


def over_peers(moment: Array, values: Floats, least_peers: int) -> Floats:
    """Each value less the median of the others at its moment; nan if there are too few."""
    keys = moment * (np.ptp(values) + 1) + (values - values.min())
    ordered, counts = np.append(np.sort(keys), np.nan), np.bincount(moment)
    starts = np.cumsum(counts) - counts

    def other(places: Array) -> Floats:
        at = ordered[places][moment]
        return np.where(at < keys, at, ordered[places + 1][moment])

    middle = (other(starts + np.maximum(counts - 2, 0) // 2) + other(starts + np.maximum(counts - 1, 0) // 2)) / 2
    return np.where((counts > least_peers)[moment], keys - middle, np.nan)


def gross_of(day: Day) -> Gross:
    """It fits nothing, so that a few samples and a single peer will do."""
    slower = over_peers(day.moment, day.log_latency, 1)
    rows = np.flatnonzero(~np.isnan(slower))
    if not len(rows):
        return Gross(np.full(day.drives, np.nan), np.zeros(day.drives, bool), np.full(day.drives, np.nan))
    disk = day.disk[rows]
    latency, counts = medians_by(disk, slower[rows], day.drives)
    load = _load_over_peers(day, rows, counts)
    allowed = np.maximum(load, 0)
    # A boot drive does other work. A slow drive may get little too, but no less than its slowness explains.
    unlike = (load < -_FAR_LESS_LOAD) & (load + latency < -np.log(2))
    clearly = np.bincount(disk, slower[rows] - allowed[disk] > _CLEARLY_SLOWER, day.drives)

    ends = np.cumsum(counts)
    first, last = (day.seconds[rows[places.clip(0, len(rows) - 1)]] for places in (ends - counts, ends - 1))
    minutes = (last - first + day.interval) / 60
    # A drive that is busy in few of the samples needs many of them, as each may be one stray request.
    possible = np.ptp(day.seconds) / day.interval + 1
    wanted = np.clip(possible / 2, _FEWEST_SAMPLES, _AMPLE_SAMPLES)
    seldom_busy = 2 * counts < possible
    short_of = np.where(seldom_busy, _AMPLE_SAMPLES, wanted) - counts
    lacking = np.maximum(
        np.where(minutes < _GROSS_SLACK * GROSS_MINUTES, GROSS_MINUTES - minutes, 0),
        np.where(counts < wanted, short_of * possible * day.interval / 60 / np.maximum(counts, 1), 0),
    )
    ratio = np.where(unlike, np.nan, np.exp(latency - allowed))
    clear = (clearly >= counts / 2 + 1.1 * np.sqrt(counts)) & ~np.isnan(ratio)
    return Gross(ratio, clear, np.where(np.isnan(ratio), np.nan, lacking))


def _load_over_peers(day: Day, rows: Array, counts: Array) -> Floats:
    """Each drive's mean log load in these rows, less the median of its peers' means."""
    busy, load = counts > 0, np.full(day.drives, np.nan)
    means = np.bincount(day.disk[rows], day.load[rows], day.drives)[busy] / counts[busy]
    load[busy] = over_peers(np.zeros(len(means), np.int64), means, 1)
    return load


def slowness_of(day: Day, curve: Curve) -> tuple[Floats, Floats]:
    """Each drive's log latency over its peers' at equal load, and the part of a full day that it rests on.

    It is the median of the medians of ten minutes, so a drive that is slow for most of the day shows nearly all of it.
    """
    rows = np.flatnonzero(day.load >= curve.low)
    slower = over_peers(day.moment[rows], unexplained(day, curve)[rows], LEAST_DRIVES - 1)
    rows, slower = rows[~np.isnan(slower)], slower[~np.isnan(slower)]
    if not len(rows):
        return np.zeros(day.drives), np.zeros(day.drives)
    block = ((day.seconds[rows] - day.seconds.min()) // _BLOCK_SECONDS).astype(np.int64)
    medians, counts = medians_by(block * day.drives + day.disk[rows], slower)
    filled = np.flatnonzero(counts)
    slowness = medians_by(filled % day.drives, medians[filled], day.drives)[0]
    minutes = np.bincount(day.disk[rows], day.durations[rows], day.drives) / 60
    return np.nan_to_num(slowness), np.minimum(minutes / (0.9 * WATCHED_MINUTES), 1)


def rounding_of(day: Day) -> float:
    """The step from the median latency to the next, as a logarithm. Tools print 0.02 and 0.03 ms, or 4 and 5."""
    middle = np.partition(day.log_latency, len(day) // 2)[len(day) // 2]
    above = day.log_latency[day.log_latency > middle + 1e-9]
    return float(above.min() - middle) if len(above) else 0.0


def steady_of(slowness: Floats, weights: Floats, rounding: Floats) -> Steady:
    """From arrays by day and drive, the oldest day first."""

    def since(values: Floats) -> Floats:
        return np.cumsum(values[::-1], axis=0)[::-1]

    days = since(weights)
    mean, step = (
        since(weights * values) / np.maximum(days, 1e-9)
        for values in (slowness.clip(-_MOST_OF_A_DAY, _MOST_OF_A_DAY), rounding)
    )
    scatter = [_scatter(means, own >= own.max() / 2) for means, own in zip(mean, days, strict=True)]
    return Steady(mean, days, np.maximum(scatter, step / 3))


def _scatter(means: Floats, known: Array) -> Floats:
    """For each drive, the standard deviation of the others, without any that stand far out: two may be slow."""
    apart = means - np.median(means[known])
    usual = known & (np.abs(apart) <= _ODD_PEER * np.median(np.abs(apart[known])))
    count, total, squares = (values.sum() - values for values in (usual * 1.0, usual * apart, usual * apart**2))
    variance = (squares - total**2 / np.maximum(count, 1)) / np.maximum(count - 1, 1)
    return np.asarray(np.sqrt(np.maximum(variance, 0)))
