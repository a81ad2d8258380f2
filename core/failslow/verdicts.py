"""A trial's part: sum the last days, and set the sums against its thresholds."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.failslow.fleet import Fleet, mean
from core.failslow.parameters import Parameters
from core.failslow.risk import DEPLOYED, POINTS

VERDICTS = ("fail-slow", "too few drives", "too few samples", "too short", "suspect", "slow host", "healthy")
UNJUDGED = slice(1, 4)
_SLOW_DAY = 100  # a baseline's score for one


class Drives(NamedTuple):
    """`bound` is the place of the bound that gave the score. The level, minutes and slowdown are under it."""

    score: Floats
    flagged: Flags
    verdict: Ints
    bound: Ints
    level: Ints
    minutes: Floats
    slowdown: Floats
    relative_latency: Floats

    def ranked(self) -> Ints:
        return np.lexsort((-np.nan_to_num(self.relative_latency), -self.minutes, -self.score))


class SlowHosts(NamedTuple):
    """For every host. The ratios are the highest of any day."""

    slow: Flags
    days: Ints
    past: Floats
    cluster: Floats


class _Recent:
    """The drive-days that count."""

    def __init__(self, fleet: Fleet, days: int) -> None:
        places = np.flatnonzero(fleet.drive_days["age"] < days)
        self.rows, self.levels = fleet.drive_days.take(places), fleet.levels.take(places, axis=0)
        self.mild_levels = fleet.mild_levels.take(places)
        self.drive, self.drives = self.rows["drive"].astype(np.intp), len(fleet)

    def total(self, values: Array) -> Floats:
        return np.asarray(np.bincount(self.drive, values, self.drives), dtype=float)


class _Scores(NamedTuple):
    """`attainable` is what a drive would have scored, had it been mildly slow in all its samples."""

    score: Floats
    attainable: Floats
    bound: Ints


def judge_drives(p: Parameters, fleet: Fleet, hosts: SlowHosts) -> Drives:
    recent = _Recent(fleet, p.days)
    rows, total = recent.rows, recent.total
    score, attainable, bound = (_risk_scores if p.detector == "perseus" else _baseline_scores)(p, recent)
    samples = total(rows["samples"])
    holds = [  # the first of `VERDICTS` that does is given
        score >= p.min_score,
        (total(rows["peers"]) == 0) & (p.detector != "threshold"),
        samples == 0,
        attainable < p.min_score,
        score >= p.min_score / 2,
        hosts.slow[fleet.host_of],
        np.ones(len(fleet), dtype=bool),
    ]
    under_bound = np.arange(len(rows)), bound[recent.drive]
    level = np.zeros(len(fleet), dtype=np.int64)
    np.maximum.at(level, recent.drive, recent.levels[under_bound])
    minutes = total(rows["minutes"][under_bound])
    slowdown = mean(total(rows["slowness"][under_bound]), minutes)
    relative_latency = np.exp(mean(total(rows["excess"]), samples))
    return Drives(score, holds[0], np.argmax(holds, axis=0), bound, level, minutes, slowdown, relative_latency)


def judge_hosts(p: Parameters, fleet: Fleet) -> SlowHosts:
    """A host is slow if it is so on its last day, or was on a third of its days."""
    rows, count = fleet.host_days.compress(fleet.host_days["age"] < p.days), len(fleet.first_drives)
    slow_days = (rows["past"] >= p.host_past_factor) | (rows["cluster"] >= p.host_cluster_factor)
    days = np.bincount(rows["host"][slow_days], minlength=count)
    slow = 3 * days >= np.bincount(rows["host"], minlength=count)
    slow[rows["host"][slow_days & (rows["age"] == 0)]] = True
    firsts = np.searchsorted(rows["host"], np.arange(count))
    return SlowHosts(slow, days, np.fmax.reduceat(rows["past"], firsts), np.fmax.reduceat(rows["cluster"], firsts))


def _risk_scores(p: Parameters, recent: _Recent) -> _Scores:
    """Eq. 1. The deployed loose bound's score is scaled to the strict one's, so that one threshold serves."""
    score, attainable = recent.total(POINTS[recent.levels[:, 0]]), recent.total(POINTS[recent.mild_levels])
    if p.bound != "deployed":
        return _Scores(score, attainable, np.zeros(recent.drives, dtype=np.int64))
    strict_score, loose_score = DEPLOYED.values()
    loose = recent.total(POINTS[recent.levels[:, 1]]) * strict_score / loose_score
    return _Scores(np.maximum(score, loose), attainable, ((loose > score) | (score == 0)).astype(np.int64))


def _baseline_scores(p: Parameters, recent: _Recent) -> _Scores:
    def lasts(minutes: Floats) -> Flags:
        return (minutes > 0) & (minutes >= p.min_duration - 1e-6)

    rows = recent.rows
    slow = rows["iaso"] >= p.iaso_score if p.detector == "iaso" else lasts(rows["minutes"][:, 0])
    points = _SLOW_DAY * (rows["peers"] | (p.detector == "threshold"))
    bound = np.zeros(recent.drives, dtype=np.int64)
    return _Scores(recent.total(points * slow), recent.total(points * lasts(rows["watched"])), bound)
