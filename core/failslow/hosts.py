"""Hosts whose drives are all slow, which the paper's section 7 leaves open.

A host's latency is compared, at equal load, with its own first days and with the other hosts of its cluster.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Array, Floats
from core.failslow.days import Day, medians_by

_BINS = 140  # ten to a decade, from 1 B/s
_LEAST_IN_BIN = 20
_FIRST_DAYS = 3
_MOST_PEERS = 50


class Profile(NamedTuple):
    """One day's median log latency in each bin of load (nan if it has few samples), and its samples."""

    medians: Array
    counts: Array


def no_profile() -> Profile:
    return Profile(np.full(_BINS, np.nan, np.float32), np.zeros(_BINS, np.int32))


def profile_of(day: Day) -> Profile:
    if not len(day):
        return no_profile()
    bins = np.clip(day.load * 10 / np.log(10), 0, _BINS - 1).astype(np.int64)
    medians, counts = medians_by(bins, day.log_latency, _BINS)
    return Profile(np.where(counts >= _LEAST_IN_BIN, medians, np.nan).astype(np.float32), counts.astype(np.int32))


def against_past(days: Sequence[Profile]) -> Floats:
    """Each day's latency over that of the host's first days, which themselves get nan."""
    filled = [place for place, day in enumerate(days) if not np.isnan(day.medians).all()]
    first = filled[: min(_FIRST_DAYS, len(filled) // 2)]
    usual = _typical([days[place].medians for place in first])
    return np.array([np.nan if place in first else _ratio(day, usual) for place, day in enumerate(days)])


def against_cluster(clusters: Sequence[str], hosts: Sequence[Sequence[Profile]]) -> list[Floats]:
    """Each host's latency on each day, over the median other host's in its cluster; nan if it is alone."""
    usual = [_typical([day.medians for day in days]) for days in hosts]
    members = defaultdict(list)
    for place, cluster in enumerate(clusters):
        members[cluster].append(place)
    ratios = []
    for place, days in enumerate(hosts):
        others = [other for other in members[clusters[place]] if other != place]
        peers = _typical([usual[other] for other in others[:: len(others) // _MOST_PEERS + 1]])
        ratios.append(np.array([_ratio(day, peers) for day in days]))
    return ratios


def _typical(curves: Sequence[Array]) -> Floats:
    stacked = np.reshape(curves, (-1, _BINS))
    known = ~np.isnan(stacked).all(axis=0)
    typical = np.full(_BINS, np.nan)
    if known.any():
        typical[known] = np.nanmedian(stacked[:, known], axis=0)
    return typical


def _ratio(day: Profile, reference: Floats) -> float:
    """That of the median sample; nan unless a quarter of the day's samples are at loads that both know."""
    differences = day.medians - reference
    shared = ~np.isnan(differences)
    if not shared.any() or day.counts[shared].sum() < day.counts.sum() / 4:
        return np.nan
    return float(np.exp(np.quantile(differences[shared], 0.5, weights=day.counts[shared], method="inverted_cdf")))
