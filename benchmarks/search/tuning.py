"""The problems that the search's settings were chosen on: `python -m benchmarks.search tuning`. None is reported."""

from typing import Any

import numpy as np

from benchmarks.search.problem import Interval, Problem, cube
from core.errors import Invalid

_RNG = np.random.default_rng(1)
_TABLES, _SHIFTS = _RNG.random((2, 10, 4, 4, 4)), _RNG.uniform(-2, 2, 8)
_WORTH, _WEIGHT = _RNG.uniform(10, 100, (2, 20)), _RNG.uniform(10, 100, 20)
_LUCKY = _RNG.random((30, 26)) < 1 / 8
_MEDIA = {"disk": (1.0, 8.0, 0.02), "dense": (0.7, 14.0, 0.03), "flash": (4.0, 0.5, 0.005), "tape": (0.3, 90.0, 0.01)}


def zdt3(first: float, *rest: float) -> dict[str, float]:
    """A front in five pieces, here with the optimum inside the cube."""
    g = 1 + 9 * float(np.mean(np.abs(np.array(rest) - 0.3)))
    return {"f": first, "h": g * (1 - np.sqrt(first / g) - first / g * np.sin(10 * np.pi * first))}


def rastrigin(*x: float) -> dict[str, float]:
    z = np.array(x) - _SHIFTS
    return {"f": 10 + float(np.sum(z**2 + 10 - 10 * np.cos(2 * np.pi * z)))}


def rosenbrock(*x: float) -> dict[str, float]:
    z = np.array(x)
    return {"f": 1 + float(np.sum(100 * (z[1:] - z[:-1] ** 2) ** 2 + (1 - z[:-1]) ** 2))}


def cliff(*x: float) -> dict[str, float]:
    """The slope leads into designs that cannot exist."""
    if sum(each**2 for each in x) > 1:
        raise Invalid("it lies beyond the cliff.")
    return {"f": 5**0.5 + 0.1 - sum(x)}


def landscape(*names: Any) -> dict[str, Any]:
    """Rugged: each name counts together with its two neighbours."""
    x = [np.searchsorted(list("abcd"), name) for name in names]
    return {key: sum(_TABLES[n, i, x[i], x[i - 1], x[i - 2]] for i in range(10)) for n, key in enumerate("fh")}


def knapsack(*taken: Any) -> dict[str, Any]:
    rows = {"f": _WORTH[0], "h": _WORTH[1], "weight": _WEIGHT}
    return {name: sum(each * value for each, value in zip(taken, row, strict=True)) for name, row in rows.items()}


def osy(a: float, b: float, c: float, d: float, e: float, f: float) -> dict[str, float]:
    """Osyczka and Kundu (1995): the front runs along its limits."""
    gain = 25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2
    limits = {"p": a + b, "q": b - a, "r": a - 3 * b, "s": (c - 3) ** 2 + d, "t": (e - 3) ** 2 + f}
    return {"gain": gain, "size": a**2 + b**2 + c**2 + d**2 + e**2 + f**2, **limits}


def _osy_front() -> Any:
    line = np.linspace(0, 1, 2000)
    pieces = [(5, 1, 1 + 4 * u, 0, e, 0) for u in line for e in (1, 5)]
    pieces += [(2 + 3 * u, u, 1, 0, 1, 0) for u in line] + [(0, 2, 1 + 4 * u, 0, 1, 0) for u in line]
    pieces += [(u, 2 - u, 1, 0, 1, 0) for u in line]
    return np.array([(row["size"], -row["gain"]) for row in (osy(*piece) for piece in pieces)])


def shelves(medium: Any, width: Any, count: Any, copies: Any, cache: Any, scrub: Any) -> dict[str, Any]:
    """Made up: steps, a narrow window, designs that cannot exist, and a risk that spans decades."""
    price, slow, fails = _MEDIA[str(medium)]
    groups = count // (width + copies)
    load = slow * (1 + copies / 3 + width / 10) * (1 + 9 / scrub) * 8 / (1 + np.sqrt(cache)) / count
    if np.ndim(load) == 0 and (groups == 0 or load >= 1):
        raise Invalid("it cannot exist.")
    with np.errstate(all="ignore"):
        space = np.where((groups > 0) & (load < 1), groups * width, np.nan)
        risk = groups * ((width + copies) * fails * (0.02 + scrub / 300) / (1 - load)) ** copies
        cost = (count * price + 15 * np.ceil(count / 60) + cache / 4) / space
        return {"cost": cost + 0.0, "safety": -np.log10(risk), "space": space + 0.0, "wait": slow / (1 - load)}


def cabinets(count: Any, width: Any, copies: Any, boxes: Any, pace: Any) -> dict[str, Any]:
    """Made up: a limit in steps cuts the front into islands, and `pace` stops mattering at 20."""
    space, spread = count * width / (width + copies), copies // np.ceil((width + copies) / boxes)
    safety = copies * (3 + np.log10(np.minimum(pace, 20) / (width + 3))) - np.log10(count * (width + copies))
    wait = 10 + 900 * (1 + copies) / count
    return {"cost": (count + 9 * boxes) / space, "safety": safety, "space": space, "spread": spread, "wait": wait}


def vaults(count: Any, width: Any, copies: Any, sites: Any, kind: Any, pace: Any) -> dict[str, Any]:
    """Made up: the safe end of the front is long and nearly flat, and lies on islands between poorer designs."""
    share, shared = np.ceil((width + copies) / sites), np.asarray(kind) == "shared"
    spread, held = copies // share, np.where(shared, count, count // (width + copies) * (width + copies))
    space, roomy = np.floor(held * width / (width + copies) / 3) * 3 + 0.1, shared & (count % sites > 0)
    local = count * (width * 3e-4 / np.minimum(pace, 3) / np.where(roomy, 9, 1)) ** (copies / 2) * share**1.5
    risk = local + sites * np.where(roomy, 1e-7, 1e-4) ** spread
    cost, wait = (count + 14 * sites) / space, 8 + 300 * (2 + copies) / count
    return {"cost": cost, "safety": -np.log10(risk), "space": space, "spread": spread, "wait": wait}


def needles(count: Any, width: Any, copies: Any, sites: Any, kind: Any, pace: Any) -> dict[str, Any]:
    """`vaults`, in which one pair of `width` and `sites` in eight is far safer, and no neighbour gives that away."""
    metrics = vaults(count, width, copies, sites, kind, pace)
    return metrics | {"safety": metrics["safety"] * np.where(_LUCKY[width, sites], 1.5, 1)}


def _zdt3_front() -> Any:
    return np.array([list(zdt3(x, 0.3).values()) for x in np.linspace(0, 1, 5000)])


def _one(value: float) -> Any:
    return lambda: np.array([[value]])


_OSY_AXES = {"a": (0, 10), "b": (0, 10), "c": (1, 5), "d": (0, 6), "e": (1, 5), "f": (0, 10)}
_OSY_LIMITS = [("p", ">=", 2), ("p", "<=", 6), ("q", "<=", 2), ("r", "<=", 2), ("s", "<=", 4), ("t", ">=", 4)]
_SHELVES: dict[str, Any] = {
    "medium": list(_MEDIA),
    "width": range(2, 30),
    "count": range(10, 600, 5),
    "copies": range(1, 6),
    "cache": [0, 4, 16, 32, 64, 128, 256, 512],
    "scrub": [1, 2, 4, 7, 14, 30, 60, 90],
}
_CABINETS = {
    "count": range(50, 850),
    "width": range(2, 27),
    "copies": range(1, 7),
    "boxes": range(2, 42),
    "pace": range(10, 101, 10),
}
_VAULTS: dict[str, Any] = {
    "count": range(40, 500, 6),
    "width": range(2, 30),
    "copies": range(1, 9),
    "sites": range(2, 26),
    "kind": ["own", "shared"],
    "pace": range(1, 6),
}
_ISLANDS = [("space", ">=", 100), ("space", "<=", 160), ("spread", ">=", 2), ("wait", "<=", 38)]
_WINDOW = [("space", ">=", 200), ("space", "<=", 230), ("wait", "<=", 16)]

PROBLEMS = [
    Problem("zdt3", "15 intervals", cube(15), zdt3, ["f", "h"], known=_zdt3_front),
    Problem("rastrigin", "8 intervals, many basins", cube(8, -5, 5), rastrigin, ["f"], known=_one(10)),
    Problem("rosenbrock", "6 intervals, a bent valley", cube(6, -2, 2), rosenbrock, ["f"], known=_one(1)),
    Problem("cliff", "5 intervals, five in six invalid", cube(5), cliff, ["f"], known=_one(0.1)),
    Problem("landscape", "10 names", {f"x{n}": list("abcd") for n in range(10)}, landscape, ["f", "h"]),
    Problem(
        "knapsack", "20 flags", {f"x{n}": [0, 1] for n in range(20)}, knapsack, [], ["f", "h"], [("weight", "<=", 400)]
    ),
    Problem(
        "osy",
        "6 intervals, 6 limits",
        {name: Interval(*ends) for name, ends in _OSY_AXES.items()},
        osy,
        ["size"],
        ["gain"],
        _OSY_LIMITS,
        _osy_front,
    ),
    Problem("shelves", "4 million designs, 3 limits", _SHELVES, shelves, ["cost"], ["safety"], _WINDOW),
    Problem("cabinets", "48 million designs, 4 limits", _CABINETS, cabinets, ["cost"], ["safety"], _ISLANDS),
    Problem("vaults", "4 million designs, 4 limits", _VAULTS, vaults, ["cost"], ["safety"], _ISLANDS),
    Problem("needles", "4 million designs, 4 limits", _VAULTS, needles, ["cost"], ["safety"], _ISLANDS),
]
