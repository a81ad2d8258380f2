"""The rows that no other row beats in every objective."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.arrays import Flags, Floats, Ints
from core.errors import InputError, suggest

_PIVOTS = 200


def pareto(frame: pd.DataFrame, minimize: Sequence[str] = (), maximize: Sequence[str] = ()) -> pd.DataFrame:
    """The Pareto front, best first in the first objective. Ties all stay; rows that lack an objective do not."""
    return frame.iloc[ordered_front(cost_matrix(frame, minimize, maximize))]


def ordered_front(costs: Floats) -> Ints:
    """The undominated rows, in the order of their costs."""
    front = np.flatnonzero(undominated(costs))
    return front[np.lexsort(costs[front].T[::-1])]


def cost_matrix(frame: pd.DataFrame, minimize: Sequence[str], maximize: Sequence[str]) -> Floats:
    """A column for each objective, in which less is better."""
    lower, higher = ([names] if isinstance(names, str) else list(names) for names in (minimize, maximize))
    if not lower and not higher:
        raise InputError("name at least one objective to minimize or maximize.")
    for name in (*lower, *higher):
        if name not in frame:
            raise InputError(f"there is no column {name}. {suggest(name, map(str, frame.columns))}")
        if not pd.api.types.is_numeric_dtype(frame[name].infer_objects()):
            raise InputError(f"{name} is not a number, and cannot be an objective.")
        if name in lower and name in higher:
            raise InputError(f"{name} cannot be both minimized and maximized.")
    columns = [
        frame[name].to_numpy(float, na_value=np.nan) * (1 if name in lower else -1) for name in (*lower, *higher)
    ]
    return np.column_stack(columns)


def undominated(costs: Floats) -> Flags:
    rows = np.flatnonzero(~np.isnan(costs).any(axis=1))
    rows = rows[_survivors(costs[rows])]
    rows = rows[np.lexsort(costs[rows].T[::-1])]  # now a row can be beaten only by an earlier one
    ordered = costs[rows]
    novel = np.ones(len(rows), dtype=bool)
    novel[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    result = np.zeros(len(costs), dtype=bool)
    result[rows] = _scan(ordered[novel])[np.cumsum(novel) - 1]
    return result


def _survivors(costs: Floats) -> Flags:
    """A cheap first cut: a few strong rows of a sample beat most others."""
    alive = np.arange(len(costs))
    if len(costs) > 10 * _PIVOTS:
        sample = costs[:: len(costs) // (5 * _PIVOTS)]
        ranks = sample.argsort(axis=0).argsort(axis=0)
        columns = list(np.ascontiguousarray(costs.T))
        for pivot in sample[np.argsort(ranks.sum(axis=1))[:8]]:
            pairs = list(zip(columns, pivot, strict=True))
            keep = np.any([column < cost for column, cost in pairs], axis=0) | np.all(
                [column == cost for column, cost in pairs], axis=0
            )
            alive, columns = alive[keep], [column[keep] for column in columns]
    return np.isin(np.arange(len(costs)), alive, kind="table") if len(costs) else np.zeros(0, bool)


def _scan(ordered: Floats) -> Flags:
    """For distinct rows in lexical order."""
    keep = np.ones(len(ordered), dtype=bool)
    if ordered.shape[1] <= 2:
        keep[1:] = ordered[1:, -1] < np.minimum.accumulate(ordered[:-1, -1])
    elif len(ordered) <= 10 * _PIVOTS:
        for row in range(len(ordered)):
            if keep[row]:
                keep[row + 1 :] &= (ordered[row + 1 :] < ordered[row]).any(axis=1)
    else:
        from sweeps.analysis.pareto_kernels import scan_many, scan_three

        if ordered.shape[1] > 3:
            return scan_many(np.ascontiguousarray(ordered[:, 1:]))
        return scan_three(*(np.unique(ordered[:, column], return_inverse=True)[1] for column in (1, 2)))
    return keep
