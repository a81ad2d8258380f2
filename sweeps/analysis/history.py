"""How a search's front grew with its trials, and whether it was still growing at the end."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.views import Finding
from sweeps.analysis.averages import groups_of
from sweeps.analysis.pareto import cost_matrix, undominated
from sweeps.analysis.queries import Goal
from sweeps.analysis.results import StoredResults

_STEPS = 100
_LATE = 0.75  # the share of the trials after which a gain counts as recent
_NOTABLE = 0.005  # of the final volume
_REFERENCE = 1.1
_MOST_EXACT = 4  # objectives; the volume of more is estimated
_FEW_TO_JUDGE = 100


@dataclass(frozen=True)
class History:
    """`shares` has the front's volume after each count of `trials`, as a share of its last; the mean over conditions.

    With one objective and one condition, `best` has the objective's best value so far.
    """

    trials: Ints
    shares: Floats
    best: Floats | None
    last_gain: int


def history(results: StoredResults, goal: Goal) -> History | None:
    """None unless `results` are of a search that has found something."""
    if "search" not in results.launch or results.everything or not results.count or not goal.objectives:
        return None
    rows, total = results.designs(*goal.objectives), sum(results.unrestricted.tally.values())
    ended = np.zeros(len(rows), dtype=np.int64)  # how many trials had run when each design was complete
    design = groups_of(results.trials(), results.varied)[0] if "seed" in results.swept else np.arange(len(rows))
    np.maximum.at(ended, design, results.positions + 1)
    costs = cost_matrix(rows, goal.minimize, goal.maximize).clip(-1e150, 1e150)
    counted = goal.contending(results, ~np.isnan(costs).any(axis=1))[0]
    if not counted.any():
        return None
    costs, ended, condition = costs[counted], ended[counted], groups_of(rows[counted], goal.within)[0]
    trials = np.unique(np.ceil(np.linspace(0, total, _STEPS + 1)[1:]).astype(np.int64))
    parts = [np.flatnonzero(condition == number) for number in range(condition.max() + 1)]
    shares = np.mean([_shares(costs[part], ended[part], trials) for part in parts], axis=0)
    best = None
    if costs.shape[1] == len(parts) == 1:
        least = np.array([costs[ended <= count].min(initial=np.inf) for count in trials])
        best = np.where(np.isinf(least), np.nan, least) * (1 if goal.minimize else -1)
    return History(trials, shares, best, max(_last_gain(costs[part], ended[part]) for part in parts))


def verdict(results: StoredResults, goal: Goal) -> Finding | None:
    """Whether more trials would be likely to find better designs."""
    search, total = results.launch.get("search"), sum(results.unrestricted.tally.values())
    if not search or results.everything:
        return None
    if search["exhausted"]:
        return Finding("The search has run every trial of the grid, so none is better.")
    more = f"To go on from here, run again with --search {2 * search['most']}."
    if (past := history(results, goal)) is None:
        return Finding("The search has found no such design, though the grid may have one.", note=more)
    what = "front" if len(goal.objectives) > 1 else "best design"
    at = max(int(np.searchsorted(past.trials, _LATE * total, side="right")) - 1, 0)
    gain, late = 1 - past.shares[at], f"the last {total - past.trials[at]:,} trials"
    if past.best is not None and past.best[at] == past.best[at]:
        change = f"{late} took {goal.objectives[0]} from {past.best[at]:.6g} to {past.best[-1]:.6g}"
    else:
        change = f"{late} brought {gain:.1%} of " + ("its hypervolume" if what == "front" else "all that was gained")
    if gain >= _NOTABLE:
        return Finding(f"The {what} was still improving: {change}.", note=more)
    if total < _FEW_TO_JUDGE:
        return Finding(f"{total:,} trials are too few to tell whether the {what} has settled.", note=more)
    if past.last_gain <= past.trials[at]:
        change = f"it last improved at trial {past.last_gain:,} of {total:,}"
    return Finding(f"The {what} has settled: {change}.", note="A search cannot prove that no better design exists.")


def _last_gain(costs: Floats, ended: Ints) -> int:
    order = np.argsort(ended, kind="stable")
    front = order[undominated(costs[order])]
    return int(ended[front[np.unique(costs[front], axis=0, return_index=True)[1]]].max())


def _shares(costs: Floats, ended: Ints, trials: Ints) -> Floats:
    """The last front spans 0 to 1. Where it has no extent, as with one objective, 1 is the median design."""
    import moocore

    front = costs[undominated(costs)]
    low, extent = front.min(axis=0), np.ptp(front, axis=0)
    for wider in (np.minimum(np.median(costs, axis=0) - low, np.where(low != 0, np.abs(low), np.inf)), 1.0):
        extent = np.where(extent > 0, extent, wider)
    scaled, reference = (costs - low) / extent, np.full(costs.shape[1], _REFERENCE)
    volumes, kept = [], scaled[:0]
    for start, stop in zip([0, *trials], trials, strict=False):
        kept = np.concatenate([kept, scaled[(start < ended) & (ended <= stop) & (scaled < _REFERENCE).all(axis=1)]])
        if not len(kept) or costs.shape[1] == 1:
            volumes.append(_REFERENCE - kept.min(initial=_REFERENCE))
            continue
        kept = moocore.filter_dominated(kept)
        exact = costs.shape[1] <= _MOST_EXACT
        volumes.append(
            moocore.hypervolume(kept, ref=reference) if exact else moocore.hv_approx(kept, ref=reference, nsamples=4096)
        )
    return np.asarray(np.array(volumes) / volumes[-1])
