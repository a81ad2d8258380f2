"""Means over seeds with 95% intervals, and paired comparisons with a baseline."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.arrays import Floats, Ints

Groups = tuple[Ints, Ints]

INTERVAL = "_ci95"  # after a column's name: half the width of its 95% interval


def average(
    frame: pd.DataFrame, by: Sequence[str], intervals: bool = True, groups: Groups | None = None
) -> pd.DataFrame:
    """One row for each value of `by`, in order of appearance; its rows count as independent repeats.

    A number gets its mean and Student's interval, a flag its share, a text its commonest value. `groups` spares
    finding them again.
    """
    group, firsts = groups or groups_of(frame, by)
    result = {name: frame[name].iloc[firsts].reset_index(drop=True) for name in by}
    for name in frame.columns.difference(list(by), sort=False):
        column = frame[name]
        if not pd.api.types.is_numeric_dtype(column):
            result[name] = _commonest(column, group)
            continue
        mean, count, spread = _moments(column.to_numpy(float, na_value=np.nan), group)
        constant = not np.nansum(spread) and count.all()
        result[name] = pd.Series(mean).astype(column.dtype) if constant else pd.Series(mean)
        if intervals and not pd.api.types.is_bool_dtype(column):
            result[name + INTERVAL] = pd.Series(_half_width(spread, count))
    return pd.DataFrame(result, index=range(len(firsts)))


def against_baseline(pairs: pd.DataFrame, by: Sequence[str], metrics: Sequence[str]) -> pd.DataFrame:
    """Each row of `pairs` has, for one seed, every metric and the baseline's as `<metric>_baseline`.

    The ratio is that of the means, with the delta method's interval.
    """
    group, firsts = groups_of(pairs, by)
    result = {name: pairs[name].iloc[firsts].to_numpy() for name in by}
    for name in metrics:
        own, base = (pairs[column].to_numpy(float, na_value=np.nan) for column in (name, f"{name}_baseline"))
        both = ~np.isnan(own + base)
        own, base = np.where(both, own, np.nan), np.where(both, base, np.nan)
        own_mean, base_mean = _moments(own, group)[0], _moments(base, group)[0]
        difference, count, spread = _moments(own - base, group)
        with np.errstate(all="ignore"):
            ratio = np.where(base_mean != 0, own_mean / base_mean, np.nan)
            ratio_width = _half_width(_moments(own - ratio[group] * base, group)[2], count) / np.abs(base_mean)
        result |= {
            name: own_mean,
            f"{name}_diff": difference,
            f"{name}_diff{INTERVAL}": _half_width(spread, count),
            f"{name}_ratio": ratio,
            f"{name}_ratio{INTERVAL}": ratio_width,
        }
    return pd.DataFrame(result)


def groups_of(frame: pd.DataFrame, by: Sequence[str]) -> Groups:
    """Each row's group, numbered in order of appearance, and each group's first row."""
    group, kinds = np.zeros(len(frame), dtype=np.int64), 1
    for name in by:
        codes, distinct = pd.factorize(frame[name], use_na_sentinel=False)
        if kinds * len(distinct) >= 2**62:
            group, kinds = pd.factorize(group)[0].astype(np.int64), len(frame)
        group, kinds = group * len(distinct) + codes, kinds * len(distinct)
    group = pd.factorize(group)[0].astype(np.int64)
    return group, np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))


def _moments(values: Floats, group: Ints) -> tuple[Floats, Floats, Floats]:
    """Mean, count and sum of squared deviations, without the missing values."""
    size, present = int(group.max(initial=-1)) + 1, ~np.isnan(values)
    if not present.all():
        values, group = values[present], group[present]
    count = np.bincount(group, minlength=size).astype(float)
    anchor = np.zeros(size)  # deviations from a member are exactly 0 where all are equal
    anchor[group] = values
    anchor[np.isinf(anchor)] = 0
    deviations = values - anchor[group]
    with np.errstate(all="ignore"):
        shift = np.bincount(group, deviations, size) / count
        spread = np.bincount(group, deviations**2, size) - count * shift**2
        return anchor + shift, count, np.maximum(spread, 0)


def _half_width(spread: Floats, count: Floats) -> Floats:
    from scipy.special import stdtrit

    places, counts = pd.factorize(count)
    with np.errstate(all="ignore"):
        return np.asarray(stdtrit(counts - 1, 0.975)[places] * np.sqrt(spread / (count - 1) / count))


def _commonest(column: pd.Series, group: Ints) -> pd.Series:
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    _, firsts, counts = np.unique(group * len(distinct) + codes, return_index=True, return_counts=True)
    ranked = firsts[np.lexsort((firsts, -counts, group[firsts]))]
    return column.iloc[ranked[np.unique(group[ranked], return_index=True)[1]]].reset_index(drop=True)
