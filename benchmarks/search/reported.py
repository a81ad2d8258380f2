"""The problems that the search is reported on. Its settings were chosen on those in `tuning`."""

from typing import Any

import numpy as np

from benchmarks.search.pool import POOL
from benchmarks.search.problem import Interval, Problem, cube
from core.arrays import Floats

_NAMES = ["ash", "beech", "cedar", "elm", "fir", "larch", "oak", "yew"]


def stack(*choices: Any) -> dict[str, Any]:
    """Made up: seven layers, each one of eight products. The better cost more, and neighbours interact."""
    rng = np.random.default_rng(7)
    price = rng.uniform(1, 10, (7, 8))
    delay, fit, power = 12 / price * rng.lognormal(0, 0.4, (7, 8)), rng.lognormal(0, 0.3, (7, 8, 8)), rng.random((7, 8))
    picks = [np.searchsorted(_NAMES, choice) for choice in choices]
    return {
        "price": sum(price[layer, pick] for layer, pick in enumerate(picks)),
        "delay": sum(delay[layer, pick] * fit[layer, pick, picks[layer - 1]] for layer, pick in enumerate(picks)),
        "power": sum(power[layer, pick] for layer, pick in enumerate(picks)),
    }


def vessel(shell: int, head: int, radius: float, length: float) -> dict[str, float]:
    """The pressure vessel of Sandgren (1990). Plates come in sixteenths of an inch; the least cost is 6,059.714."""
    wall, cap = shell / 16, head / 16
    cost = 0.6224 * wall * radius * length + 1.7781 * cap * radius**2 + wall**2 * (3.1661 * length + 19.84 * radius)
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return {"cost": cost, "wall": wall / radius, "cap": cap / radius, "volume": volume}


def zdt1(first: float, *rest: float) -> dict[str, float]:
    """Zitzler, Deb and Thiele (2000)."""
    g = 1 + 9 * float(np.mean(rest))
    return {"f": first, "h": g * (1 - np.sqrt(first / g))}


def dtlz2(up: float, around: float, *rest: float) -> dict[str, float]:
    """Deb, Thiele, Laumanns and Zitzler (2002). The front is an eighth of the unit sphere."""
    radius, a, b = 1 + sum((x - 0.5) ** 2 for x in rest), up * np.pi / 2, around * np.pi / 2
    return {"f": radius * np.cos(a) * np.cos(b), "g": radius * np.cos(a) * np.sin(b), "h": radius * np.sin(a)}


def _curve() -> Floats:
    return np.array([list(zdt1(x**2, 0).values()) for x in np.linspace(0, 1, 5000)])


def _sphere() -> Floats:
    return np.array([list(dtlz2(a, b).values()) for a in np.linspace(0, 1, 200) for b in np.linspace(0, 1, 200)])


PROBLEMS = [
    POOL,
    Problem(
        "stack",
        "2,097,152 choices of names, 1 limit",
        {f"layer{number}": _NAMES for number in range(7)},
        stack,
        ["price", "delay"],
        limits=[("power", "<=", 3)],
    ),
    Problem(
        "vessel",
        "one objective, 3 limits",
        {"shell": range(1, 100), "head": range(1, 100), "radius": Interval(10, 200), "length": Interval(10, 200)},
        vessel,
        ["cost"],
        limits=[("wall", ">=", 0.0193), ("cap", ">=", 0.00954), ("volume", ">=", 1_296_000)],
        known=lambda: np.array([[6059.714]]),
    ),
    Problem("zdt1", "30 intervals", cube(30), zdt1, ["f", "h"], known=_curve),
    Problem("dtlz2", "12 intervals, three objectives", cube(12), dtlz2, ["f", "g", "h"], known=_sphere),
]
