"""What wear-out and infant mortality do to a risk that grows with a power of the failure rate."""

from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.durability.causes import Lifetime

_STEPS = 96
_SHARES = np.unique(np.concatenate([np.linspace(0, 1, 129), np.geomspace(1e-9, 0.1, 160)]))


def exposure(life: Lifetime, window: float, others: int) -> float:
    """The years at a steady `afr` that hold the same risk as the mission does.

    A loss takes a failure and `others` more in the `window` before it. The mission starts with all drives up.
    """
    if life.shape == 1:
        ramp = min(window, life.mission)
        return life.mission - ramp + ramp * (ramp / window) ** others / (others + 1)
    steps, recent = _course(life, window)
    with np.errstate(over="ignore"):
        return float(steps @ recent**others)


@lru_cache(maxsize=256)
def _course(life: Lifetime, window: float) -> tuple[Floats, Floats]:
    """The failures in each step of the mission and in the window before it, over those at a steady `afr`."""
    edges = _SHARES * life.mission
    middles = (edges[1:] + edges[:-1]) / 2
    window = max(window, 1e-9 * life.mission)
    recent = _failures(life, middles) - _failures(life, np.maximum(middles - window, 0))
    return np.diff(_failures(life, edges)) / life.afr, recent / (life.afr * window)


def _failures(life: Lifetime, times: Floats) -> Floats:
    """The expected number in one drive bay by these times: the first drive's, and its replacements'."""
    return _failed(life, life.age, times) + np.interp(times, *_replacement_failures(life))


def _failed(life: Lifetime, age: float, times: Floats) -> Floats:
    return np.asarray(-np.expm1(-life.scale * ((age + times) ** life.shape - age**life.shape)))


@lru_cache(maxsize=256)
def _replacement_failures(life: Lifetime) -> tuple[Floats, Floats]:
    """The renewal equation, with each step's failures at its middle."""
    edges = np.linspace(0, life.mission, _STEPS + 1)
    first = np.diff(_failed(life, life.age, edges))
    later = np.diff(_failed(life, 0, edges[1:] - edges[1] / 2), prepend=0)
    lag = np.subtract.outer(np.arange(_STEPS), np.arange(_STEPS))
    renew = np.where(lag >= 0, np.minimum(later, 0.999)[lag], 0)
    return edges, np.concatenate([[0], np.cumsum(np.linalg.solve(np.eye(_STEPS) - renew, renew @ first))])
