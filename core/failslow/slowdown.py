"""PERSEUS on one day: its curve, and each sample's latency over the bound (section 4.4)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.failslow.days import LEAST_SAMPLES, Day
from core.failslow.outliers import Clustering, cluster_cells, inliers
from core.failslow.regression import Curve, fit_curve

_NEAR = 5  # spreads of the inliers, or about four true standard deviations


class Ratios(NamedTuple):
    """For each sample: its slowdown ratio under each bound, and its log latency, less what load explains."""

    over_bounds: list[Floats]
    excess: Floats


def fit_day(day: Day, pca: bool, dbscan: bool, cluster: Clustering = cluster_cells) -> Curve | None:
    if len(day) < LEAST_SAMPLES:
        return None
    if not dbscan:
        return fit_curve(day.load, day.log_latency)
    normal = inliers(day.load, day.log_latency, pca, cluster)
    return _with_tails(fit_curve(day.load[normal], day.log_latency[normal]), day)


def slowdown_ratios(day: Day, curve: Curve, percents: Iterable[float], discount_host: bool) -> Ratios:
    """With `discount_host`, what the median drive is slow by at a moment is held against no drive."""
    excess, error = day.log_latency - curve.expected(day.load), curve.error(day.load)
    if discount_host:
        shared = day.host_median(excess)
        excess -= np.where(shared > curve.spread, shared, 0)
    allowed = _allowance(curve, day.load)
    return Ratios(
        [np.exp(excess - allowed - curve.errors_to(percent) * error) for percent in percents],
        excess - np.clip(excess, 0, allowed),
    )


def unexplained(day: Day, curve: Curve) -> Floats:
    """Each sample's log latency, less all that its load may explain."""
    excess = day.log_latency - curve.expected(day.load)
    return np.asarray(excess - np.clip(excess, 0, _allowance(curve, day.load)))


def bound_at(curve: Curve, load: Floats, percent: float) -> Floats:
    """In µs."""
    margin = _allowance(curve, load) + curve.errors_to(percent) * curve.error(load)
    return np.asarray(np.exp(curve.expected(load) + margin))


def _with_tails(curve: Curve, day: Day) -> Curve:
    """DBSCAN also cuts off the tails of normal variation, so that twice 5% would exceed a 95% bound.

    The spread is therefore that of the median drive, over all its samples that lie anywhere near the curve.
    """
    residuals = day.log_latency - curve.expected(day.load)
    near = (np.abs(residuals) < _NEAR * curve.spread) & (day.load >= curve.low) & (day.load <= curve.high)
    squares, counts = day.total(near * residuals**2), day.total(near)
    spread = np.sqrt(np.median(squares[counts > 0] / counts[counts > 0]))
    return curve._replace(spread=max(curve.spread, float(spread)))


def _allowance(curve: Curve, load: Floats) -> Floats:
    """Nothing is known above the inliers' load, so there latency may grow in proportion to it."""
    return np.asarray(np.maximum(load - curve.high, 0))
