"""Each kind of evidence as a score over the last days, on the scale of PERSEUS's, so that one threshold serves."""

from typing import NamedTuple

import numpy as np

from core.arrays import Array, Flags, Floats, Ints
from core.failslow.fleet import Fleet
from core.failslow.parameters import Parameters
from core.failslow.risk import DEPLOYED, POINTS, WATCHED_MINUTES, risk_level

EVIDENCE = ("perseus", "steady", "gross")
_SLOW_DAY = 100  # a baseline's score for one, and that of a gross fault
_FLAG = min(DEPLOYED.values())
_MILD_DAY = int(POINTS[risk_level(WATCHED_MINUTES, 1)])

_SETTLED_DAYS = 7.5  # with fewer, the steady limit widens as a healthy drive's mean does
_LEAST_DAYS, _LEAST_DAYS_IN_ALL = 3.5, 1.75
_SCATTERS = 4


class Recent:
    """The drive-days that count, by host and then from the oldest day."""

    def __init__(self, fleet: Fleet, days: int) -> None:
        places = np.flatnonzero(fleet.drive_days["age"] < days)
        self.rows, self.levels = fleet.drive_days.take(places), fleet.levels.take(places, axis=0)
        self.mild_levels = fleet.mild_levels.take(places)
        self.drive, self.drives = self.rows["drive"].astype(np.intp), len(fleet)

    def total(self, values: Array) -> Floats:
        return np.asarray(np.bincount(self.drive, values, self.drives), dtype=float)

    def most(self, values: Array) -> Floats:
        """nan for a drive without a number."""
        found = np.full(self.drives, np.nan)
        np.fmax.at(found, self.drive, values.astype(float))
        return found


class Scores(NamedTuple):
    """For each drive.

    Attributes:
        kinds: a score for each of `EVIDENCE`, or the detector's only one.
        more_days: the days of three hours that it lacks, were it mildly slow in all its samples, to reach `min_score`.
        bound: the place of the bound that gave PERSEUS's score.
    """

    kinds: list[Floats]
    more_days: Floats
    bound: Ints


def scores_of(p: Parameters, recent: Recent) -> Scores:
    if p.detector not in ("combined", "perseus"):
        return _baseline(p, recent)
    risk = _risk(p, recent)
    if p.detector == "perseus":
        return risk
    return risk._replace(kinds=[*risk.kinds, _steady(p, recent), _gross(p, recent)])


def _risk(p: Parameters, recent: Recent) -> Scores:
    """Eq. 1. The deployed loose bound's score is scaled to the strict one's."""
    score = recent.total(POINTS[recent.levels[:, 0]])
    more_days = _days_short(p, recent.total(POINTS[recent.mild_levels]), _MILD_DAY)
    if p.bound != "deployed":
        return Scores([score], more_days, np.zeros(recent.drives, dtype=np.int64))
    strict_score, loose_score = DEPLOYED.values()
    loose = recent.total(POINTS[recent.levels[:, 1]]) * strict_score / loose_score
    return Scores([np.maximum(score, loose)], more_days, ((loose > score) | (score == 0)).astype(np.int64))


def _steady(p: Parameters, recent: Recent) -> Floats:
    """0 at half of the limit and 40 at the limit, on the last four days or more, or on all if they are only two."""
    rows, days = recent.rows, recent.rows["days"]
    enough = (days >= _LEAST_DAYS) | ((days >= _LEAST_DAYS_IN_ALL) & (days == recent.most(days)[recent.drive]))
    widened = np.log(p.steady_factor) * np.sqrt(np.maximum(_SETTLED_DAYS / np.maximum(days, 1), 1))
    share = rows["steady"] / np.maximum(widened, _SCATTERS * rows["scatter"])
    return _FLAG * np.maximum(2 * recent.most(enough * share) - 1, 0)


def _gross(p: Parameters, recent: Recent) -> Floats:
    """On the last day that could show it, or on a third of such days."""
    rows = recent.rows
    judged = rows["lacking"] == 0
    gross = judged & rows["clear"] & (rows["gross"] > p.gross_factor * (1 + 1e-6))
    last = judged & (-rows["age"] == recent.most(np.where(judged, -rows["age"], np.nan))[recent.drive])
    days = recent.total(gross)
    often = (days > 0) & (3 * days >= recent.total(judged))
    return np.where(often | (recent.total(gross & last) > 0), _SLOW_DAY, 0.0)


def _baseline(p: Parameters, recent: Recent) -> Scores:
    def lasts(minutes: Floats) -> Flags:
        return (minutes > 0) & (minutes >= p.min_duration - 1e-6)

    rows = recent.rows
    slow = rows["iaso"] >= p.iaso_score if p.detector == "iaso" else lasts(rows["minutes"][:, 0])
    points = _SLOW_DAY * (rows["peers"] | (p.detector == "threshold"))
    more_days = _days_short(p, recent.total(points * lasts(rows["watched"])), _SLOW_DAY)
    return Scores([recent.total(points * slow)], more_days, np.zeros(recent.drives, dtype=np.int64))


def _days_short(p: Parameters, attainable: Floats, points_a_day: int) -> Floats:
    return np.ceil(np.maximum(p.min_score - attainable, 0) / points_a_day)
