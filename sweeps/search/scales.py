"""Metrics span many orders of magnitude, and have far outliers. Models learn them on a gentler scale."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Flags, Floats

_WIDTH = 5.0  # times the median distance from the centre
_FARTHEST = 30.0
_WORST = 2.5  # all that is worse is alike, so that a penalty such as 1e9 does not flatten the rest


@dataclass(frozen=True)
class Scale:
    """Nearly linear within `width` of `centre`, and logarithmic beyond. Each has a value for each column."""

    centre: Floats
    width: Floats

    @classmethod
    def around(cls, centre: Floats, values: Floats) -> "Scale":
        gaps = [gap[gap > 0] for gap in np.abs(values - centre).T]
        return cls(centre, np.array([_WIDTH * np.median(gap) if len(gap) else 1.0 for gap in gaps]))

    def to(self, values: Floats) -> Floats:
        return np.asarray(np.arcsinh((values - self.centre) / self.width).clip(-_FARTHEST, _WORST))

    def back(self, scaled: Floats) -> Floats:
        return np.asarray(np.sinh(scaled.clip(-_FARTHEST, _FARTHEST)) * self.width + self.centre)


def thresholds(margins: Floats, met: Flags) -> Floats:
    """For each clause, midway between the designs that just meet it and those that just miss it.

    A count that must be 2 or more is then safely met by 2, where a threshold of 2 would make that a toss-up.
    """
    inside = np.max(margins, axis=0, where=met, initial=-np.inf)
    outside = np.min(margins, axis=0, where=~met, initial=np.inf)
    both = np.isfinite(inside) & np.isfinite(outside)
    return np.where(both, np.where(both, inside, 0) / 2 + np.where(both, outside, 0) / 2, 0.0)


def without_gaps(margins: Floats) -> Floats:
    """A missing or endless margin becomes the farthest that is known."""
    known = np.isfinite(margins)
    highest = np.max(margins, axis=0, where=known, initial=0.0)
    lowest = np.min(margins, axis=0, where=known, initial=0.0)
    return np.where(known, margins, np.where(margins < 0, lowest, np.where(highest > 0, highest, 1.0)))


def in_decades(costs: Floats, good: Floats) -> Flags:
    """The objectives, such as a chance of loss, in which even the `good` designs differ by orders of magnitude."""
    one_sign = (costs >= 0).all(axis=0) | (costs <= 0).all(axis=0)
    low, high = np.quantile(np.abs(good), [0.3, 0.8], axis=0)
    return np.asarray(one_sign & (low > 0) & (high > 300 * low))
