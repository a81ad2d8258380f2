"""A trial's part: set the scores against its thresholds, and take each drive's worse direction."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Flags, Floats, Ints
from core.failslow.fleet import Fleet, mean
from core.failslow.parameters import Parameters
from core.failslow.scores import Recent, scores_of

VERDICTS = ("fail-slow", "too few drives", "too few samples", "too short", "suspect", "slow host", "healthy")
UNJUDGED = slice(1, 4)
_FEW_SAMPLES = 100
# Of a drive's two directions, the one whose verdict says more stands: idle reads do not hide healthy writes.
_TELLING = ("too few samples", "too few drives", "too short", "healthy", "slow host", "suspect", "fail-slow")
_WEIGHT = np.array([_TELLING.index(verdict) for verdict in VERDICTS])


class Drives(NamedTuple):
    """`side` and `bound` are the places of the direction and the bound that gave the score.

    The level, minutes and slowdown are under them. `evidence` and `slow_sides` have a bit for each kind of evidence
    and each direction that reaches `min_score`.
    """

    score: Floats
    flagged: Flags
    verdict: Ints
    evidence: Ints
    slow_sides: Ints
    side: Ints
    bound: Ints
    level: Ints
    minutes: Floats
    slowdown: Floats
    relative_latency: Floats
    more_minutes: Floats
    more_days: Floats

    def ranked(self) -> Ints:
        return np.lexsort((-np.nan_to_num(self.relative_latency), -self.minutes, -self.score))


class SlowHosts(NamedTuple):
    """For every host. The ratios are the highest of any day."""

    slow: Flags
    days: Ints
    past: Floats
    cluster: Floats


def judge_drives(p: Parameters, fleet: Fleet, hosts: SlowHosts) -> Drives:
    recent = Recent(fleet, p.days)
    rows, total = recent.rows, recent.total
    kinds, more_days, bound = scores_of(p, recent)
    score, samples, compared = np.max(kinds, axis=0), total(rows["samples"]), ~np.isnan(rows["gross"])
    flagged, alone = score >= p.min_score, (total(rows["peers"]) == 0) & (p.detector != "threshold")
    more_minutes = -recent.most(-rows["lacking"])
    holds = [  # the first of `VERDICTS` that does is given
        flagged,
        alone & ~(more_minutes > 0),
        (samples == 0) & np.isnan(more_minutes),
        more_days > 0,
        score >= p.min_score / 2,
        hosts.slow[fleet.host_of],
        np.ones(len(fleet), dtype=bool),
    ]
    under_bound = np.arange(len(rows)), bound[recent.drive]
    minutes = total(rows["minutes"][under_bound])
    relative_latency = np.exp(mean(total(rows["excess"]), samples))
    if (unfitted := alone | (samples < _FEW_SAMPLES)).any() and compared.any():  # there a curve follows the slow drive
        plain = np.exp(mean(total(np.log(np.where(compared, rows["gross"], 1))), total(compared)))
        relative_latency = np.where(unfitted & ~np.isnan(plain), plain, relative_latency)
    return Drives(
        score,
        flagged,
        np.argmax(holds, axis=0),
        np.sum([(kind >= p.min_score) << place for place, kind in enumerate(kinds)], axis=0),
        flagged.astype(np.int64),
        np.zeros(len(fleet), dtype=np.int64),
        bound,
        recent.most(recent.levels[under_bound]).astype(np.int64),
        minutes,
        mean(total(rows["slowness"][under_bound]), minutes),
        relative_latency,
        np.where(flagged, 0, more_minutes),
        np.where(flagged, 0, np.where(alone, np.nan, more_days)),
    )


def worst_of_drives(sides: Sequence[Drives]) -> Drives:
    if len(sides) == 1:
        return sides[0]
    writes, reads = sides
    keys = [(_WEIGHT[own.verdict], own.score, np.nan_to_num(own.relative_latency)) for own in sides]
    side = np.lexsort(np.transpose(keys, (1, 2, 0))[::-1])[:, 1]
    return Drives._make(np.where(side, second, first) for first, second in zip(writes, reads, strict=True))._replace(
        evidence=writes.evidence | reads.evidence, slow_sides=writes.slow_sides | reads.slow_sides << 1, side=side
    )


def worst_of_hosts(sides: Sequence[SlowHosts]) -> SlowHosts:
    return SlowHosts._make(np.fmax.reduce(column) for column in zip(*sides, strict=True))


def judge_hosts(p: Parameters, fleet: Fleet) -> SlowHosts:
    """A host is slow if it is so on its last day, or was on a third of its days."""
    rows, count = fleet.host_days.compress(fleet.host_days["age"] < p.days), len(fleet.first_drives)
    slow_days = (rows["past"] >= p.host_past_factor) | (rows["cluster"] >= p.host_cluster_factor)
    days = np.bincount(rows["host"][slow_days], minlength=count)
    slow = 3 * days >= np.bincount(rows["host"], minlength=count)
    slow[rows["host"][slow_days & (rows["age"] == 0)]] = True
    firsts = np.searchsorted(rows["host"], np.arange(count))
    return SlowHosts(slow, days, np.fmax.reduceat(rows["past"], firsts), np.fmax.reduceat(rows["cluster"], firsts))
