"""A trial's part: sum the last days, and set the sums against its thresholds."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.failslow.fleet import Fleet, mean
from core.failslow.parameters import Parameters
from core.failslow.risk import DEPLOYED, POINTS

VERDICTS = ("fail-slow", "too few drives", "too few samples", "too short", "healthy")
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
    """The ratios are the highest of any day."""

    host: Ints
    days: Ints
    past: Floats
    cluster: Floats


def judge_drives(p: Parameters, fleet: Fleet) -> Drives:
    recent = np.flatnonzero(fleet.drive_days["age"] < p.days)
    rows, levels = fleet.drive_days.take(recent), fleet.levels.take(recent, axis=0)
    drive = rows["drive"].astype(np.intp)

    def total(values: Array) -> Floats:
        return np.asarray(np.bincount(drive, values, len(fleet)), dtype=float)

    bound = np.zeros(len(fleet), dtype=np.int64)
    if p.detector == "perseus":
        score, attainable = total(POINTS[levels[:, 0]]), total(POINTS[fleet.mild_levels[recent]])
        if p.bound == "deployed":
            strict_score, loose_score = DEPLOYED.values()
            loose = total(POINTS[levels[:, 1]]) * strict_score / loose_score
            bound[(loose > score) | (score == 0)] = 1
            score = np.maximum(score, loose)
    else:
        slow = rows["iaso"] >= p.iaso_score if p.detector == "iaso" else _lasts(rows["minutes"][:, 0], p)
        enough = rows["peers"] | (p.detector == "threshold")
        score = _SLOW_DAY * total(slow & enough)
        attainable = _SLOW_DAY * total(_lasts(rows["watched"], p) & enough)

    flagged, samples = score >= p.min_score, total(rows["samples"])
    lonely = (total(rows["peers"]) == 0) & (p.detector != "threshold")
    verdict = np.array(
        [flagged, lonely, samples == 0, attainable < p.min_score, np.ones_like(flagged)]
    ).argmax(axis=0)
    chosen = np.arange(len(rows)), bound[drive]
    level = np.zeros(len(fleet), dtype=np.int64)
    np.maximum.at(level, drive, levels[chosen])
    minutes = total(rows["minutes"][chosen])
    slowdown = mean(total(rows["slowness"][chosen]), minutes)
    return Drives(
        score, flagged, verdict, bound, level, minutes, slowdown, np.exp(mean(total(rows["excess"]), samples))
    )


def judge_hosts(p: Parameters, fleet: Fleet) -> SlowHosts:
    """A host is slow if it is so on its last day, or was on a third of its days."""
    rows, count = fleet.host_days[fleet.host_days["age"] < p.days], len(fleet.first_drives)
    slow = (rows["past"] >= p.host_past_factor) | (rows["cluster"] >= p.host_cluster_factor)
    days = np.bincount(rows["host"][slow], minlength=count)
    found = 3 * days >= np.bincount(rows["host"], minlength=count)
    found[rows["host"][slow & (rows["age"] == 0)]] = True
    firsts = np.searchsorted(rows["host"], np.arange(count))
    past, cluster = (np.fmax.reduceat(rows[name], firsts)[found] for name in ("past", "cluster"))
    return SlowHosts(np.flatnonzero(found), days[found], past, cluster)


def _lasts(minutes: Floats, p: Parameters) -> Flags:
    return (minutes > 0) & (minutes >= p.min_duration - 1e-6)
