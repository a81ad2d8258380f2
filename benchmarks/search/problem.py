"""A problem whose best designs are known, and how a search of it is scored."""

import inspect
import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import moocore
import numpy as np

from core.arrays import Floats
from core.errors import Invalid

Axis = Sequence[Any] | range
Row = tuple[list[float], list[float]]  # the costs, and for each limit by how much it is exceeded; nan if invalid


@dataclass(frozen=True)
class Interval:
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Problem:
    """`model` takes a value for each axis, in order. `limits` are a metric's least and most. `known` has true costs."""

    name: str
    about: str
    axes: Mapping[str, Axis | Interval]
    model: Callable[..., Mapping[str, Any]]
    minimize: Sequence[str]
    maximize: Sequence[str] = ()
    limits: Sequence[tuple[str, str, float]] = ()
    known: Callable[[], Floats] | None = None

    @property
    def requirement(self) -> str:
        return " and ".join(f"{name}{sign}{bound}" for name, sign, bound in self.limits)

    def evaluate(self, designs: Sequence[Sequence[Any]]) -> list[Row]:
        rows = []
        for values in designs:
            try:
                rows.append(self.row(self.model(*values)))
            except Invalid:
                rows.append(self.row(defaultdict(lambda: np.nan)))
        return rows

    def row(self, metrics: Any) -> Row:
        """Also of whole columns."""
        costs = [*(metrics[name] for name in self.minimize), *(-metrics[name] for name in self.maximize)]
        signs = {"<=": 1, ">=": -1}
        return costs, [signs[sign] * (metrics[name] - bound) / (abs(bound) or 1) for name, sign, bound in self.limits]

    def admissible(self, metrics: Any) -> Floats:
        """The costs of whole columns; nan where a limit is broken."""
        costs, excess = self.row(metrics)
        table = np.column_stack(np.broadcast_arrays(*costs)).astype(float)
        for column in excess:
            table[~(np.asarray(column, dtype=float) <= 0)] = np.nan
        return table

    @cached_property
    def front(self) -> Floats:
        """Unless it is `known`, the model must take arrays, and every design is tried."""
        if self.known:
            return undominated(self.known())
        first, second, *rest = (np.array(axis) for axis in self.axes.values())
        others = [grid.ravel() for grid in np.meshgrid(*rest)]
        pieces = (self.admissible(self.model(a, b, *others)) for a, b in itertools.product(first, second))
        return undominated(np.concatenate([undominated(piece) for piece in pieces]))

    def score(self, costs: Floats) -> float:
        """The share of the true front's hypervolume, with the front spanning 0 to 1 and the reference point at 1.1.

        With one objective, which must be positive, it is the true least cost over the least that was found.
        """
        found, front = undominated(costs), self.front
        if not len(found):
            return 0.0
        if front.shape[1] == 1:
            return float(front[0, 0] / found[0, 0])
        low, extent, reference = front.min(axis=0), np.ptp(front, axis=0), [1.1] * front.shape[1]
        ours, true = (moocore.hypervolume((each - low) / extent, ref=reference) for each in (found, front))
        return float(ours / true)

    def study(self) -> tuple[Any, dict[str, Any]]:
        """What `sweeps.run` takes."""
        model, names = self.model, list(self.axes)

        def trial(**values: Any) -> Mapping[str, Any]:
            return model(*(values[name] for name in names))

        kinds = {name: float if isinstance(axis, Interval) else type(axis[0]) for name, axis in self.axes.items()}
        trial.__annotations__ = kinds
        keyword = inspect.Parameter.KEYWORD_ONLY
        trial.__signature__ = inspect.Signature([inspect.Parameter(name, keyword) for name in names])  # type: ignore[attr-defined]
        spans = {name: f"interval({a.low},{a.high})" for name, a in self.axes.items() if isinstance(a, Interval)}
        return trial, {**self.axes, **spans}


def undominated(costs: Floats) -> Floats:
    costs = costs[~np.isnan(costs).any(axis=1)]
    if len(costs) < 2 or costs.shape[1] == 1:
        return np.sort(costs, axis=0)[:1]
    return np.asarray(moocore.filter_dominated(costs))


def cube(count: int, low: float = 0, high: float = 1) -> dict[str, Axis | Interval]:
    return {f"x{number}": Interval(low, high) for number in range(count)}
