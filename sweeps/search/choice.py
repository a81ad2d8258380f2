"""Which candidates to run: those that are expected to push the front furthest, and to meet the requirement.

A candidate's lead is how much worse it could be in every objective and still be beaten by no design on the front: the
maximin improvement of Svenson and Santner (2016). With one objective that is the plain improvement.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import erfcx, ndtr

from core.arrays import Floats, Ints

_SHORTLIST = 200
_MOST_TURNS = 40  # a larger round is chosen several designs at a time
_LEAST = 0.001  # of the front's extent; a smaller lead is a tie, and not worth a trial
_CAUTIONS = (1, 3)  # how many times the chance counts, for bold and for safe choices in turn


@dataclass(frozen=True)
class Forecast:
    """A row for each candidate: its `costs` and their `doubt` in units of the front's extent, and the logarithm of its
    `chance` to be valid and to meet the requirement.
    """

    genes: Ints
    features: Floats
    costs: Floats
    doubt: Floats
    chance: Floats

    def __getitem__(self, rows: Ints) -> "Forecast":
        return Forecast(*(column[rows] for column in vars(self).values()))

    def __add__(self, other: "Forecast") -> "Forecast":
        return Forecast(*(np.concatenate([mine, vars(other)[name]]) for name, mine in vars(self).items()))


def choose(forecast: Forecast, front: Floats, known: Floats, count: int) -> Ints:
    """Up to `count` rows, the most promising first. `known` has the features of designs that have run.

    Each choice is taken to come true, and to settle the doubt about its neighbours, so that the next lies elsewhere.
    """
    lead, doubt = _lead(forecast.costs, forecast.doubt, front)
    gain = _log_expected(lead, doubt)
    orders = [np.argsort(-gain - caution * forecast.chance, kind="stable") for caution in _CAUTIONS]
    rows = np.unique([order[: max(3 * count, _SHORTLIST)] for order in orders])
    few, lead, doubt = forecast[rows], lead[rows], doubt[rows]
    reach = cdist(few.features, known).min(axis=1) + 1e-9
    left, chance, stride = np.ones(len(rows)), few.chance.copy(), 1 + count // _MOST_TURNS
    chosen: list[int] = []
    while wanted := min(count, len(rows)) - len(chosen):
        promise = _log_expected(lead, doubt * left) + _CAUTIONS[len(chosen) // stride % len(_CAUTIONS)] * chance
        best = (
            np.argsort(-promise, kind="stable")[: min(stride, wanted)] if stride > 1 else np.array([promise.argmax()])
        )
        chosen += best.tolist()
        left = np.minimum(left, cdist(few.features[best], few.features).min(axis=0) / reach + 1e-3)
        if len(front):
            over, its_doubt = _lead(few.costs, few.doubt, few.costs[best])
            over = lead + np.exp(chance[best]).mean() * (over - lead)
            lead, doubt = np.minimum(lead, over), np.where(over < lead, its_doubt, doubt)
        chance[best] = -np.inf
    return rows[chosen]


def _lead(costs: Floats, doubt: Floats, front: Floats) -> tuple[Floats, Floats]:
    """Each row's lead, and the doubt in the objective that decides it. Without a front, only the chance counts."""
    if not len(front):
        return np.zeros(len(costs)), np.ones(len(costs))
    leads = front[:, 0] - costs[:, :1]
    for column in range(1, costs.shape[1]):
        np.maximum(leads, front[:, column] - costs[:, column : column + 1], out=leads)
    gaps, rows = front[leads.argmin(axis=1)] - costs, np.arange(len(costs))
    deciding = gaps.argmax(axis=1)
    return gaps[rows, deciding] - _LEAST, doubt[rows, deciding]


def _log_expected(lead: Floats, doubt: Floats) -> Floats:
    """The logarithm of the mean of max(lead, 0) for a normal lead, also far out in its tail."""
    z = (lead / doubt).clip(-1e3, 1e12)
    low, high = np.minimum(z, 0), np.maximum(z, 0)
    behind = -(low**2) / 2 + np.log(1 / np.sqrt(2 * np.pi) + low / 2 * erfcx(-low / np.sqrt(2)))
    ahead = np.log(np.exp(-(high**2) / 2) / np.sqrt(2 * np.pi) + high * ndtr(high))
    return np.asarray(np.log(doubt) + np.where(z < 0, behind, ahead))
