"""The shipped study `pool` as a problem: 1 to 1.5 PB that survives two hosts' loss and answers within 40 ms."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from benchmarks.search.problem import Problem, Row, undominated
from core.arrays import Floats, Ints
from sweeps.config.recipe import Recipe, Request
from sweeps.engine.dispatch import Dispatcher
from sweeps.engine.inline import Inline
from sweeps.engine.preparations import Preparations
from sweeps.grid.block import Trials
from sweeps.grid.grid import Grid
from sweeps.grid.reads import Reads

AXES: dict[str, Sequence[Any]] = {
    "disks": range(24, 360, 8),
    "k": range(2, 34),
    "m": range(1, 7),
    "hosts": range(3, 35, 2),
    "placement": ["clustered", "declustered"],
    "rebuild_rate": [25, 50, 100, 200],
}
GIVEN = {"code": "${k}+${m}", "access_rate": 1000, "network_rate": "5GB/s"}
LIMITS = [
    ("host_losses_survived", ">=", 2),
    ("usable_tb", ">=", 1000),
    ("usable_tb", "<=", 1500),
    ("response_ms", "<=", 40),
]
_SHAPE = tuple(map(len, AXES.values()))
_DRIVE_TB = 20


class Pool(Problem):
    """Peers run its trials through the engine too, and store nothing."""

    def study(self) -> tuple[Any, dict[str, Any]]:
        return "pool", {**AXES, **GIVEN}

    def evaluate(self, designs: Sequence[Sequence[Any]]) -> list[Row]:
        places = [[axis.index(value) for axis, value in zip(AXES.values(), values, strict=True)] for values in designs]
        points = np.ravel_multi_index(tuple(np.transpose(places)), _SHAPE)
        return [self.row(metrics) for metrics in self._metrics(np.asarray(points)).to_dict("records")]

    @cached_property
    def front(self) -> Floats:
        """Three facts spare most trials. The parities must cover two hosts' share of a stripe. Usable space is the
        data's share of all drives at most, and half of that at least. And the rebuild rate changes no limit's metric.
        """
        grids = np.meshgrid(*map(np.array, AXES.values()), indexing="ij")
        disks, k, m, hosts, _, rate = (grid.ravel() for grid in grids)
        covered, space = (m >= 2) & (m * hosts >= 2 * (k + m)), disks * _DRIVE_TB * k / (k + m)
        slowest = np.flatnonzero(covered & (space >= 999) & (space <= 3000) & (rate == 25))
        admitted = slowest[~np.isnan(self.admissible(self._metrics(slowest))).any(axis=1)]
        return undominated(self.admissible(self._metrics((admitted[:, None] + np.arange(_SHAPE[-1])).ravel())))

    @cached_property
    def _engine(self) -> tuple[Trials, Preparations, Dispatcher, list[tuple[Ints, pa.Table]]]:
        recipe, reads = Recipe(Request({"study": "pool", **AXES, **GIVEN})), Reads(0, print)
        (trials,) = Grid(recipe, reads).parts
        preparations = Preparations(recipe.study, [], reads, lasting=True)
        ended: list[tuple[Ints, pa.Table]] = []
        names = list(dict.fromkeys([*self.minimize, *self.maximize, *(limit[0] for limit in LIMITS)]))

        def sink(some: Trials, rows: pa.Table, _: object) -> None:
            ended.append((some.points, rows.select(names)))

        about = recipe.model, recipe.study, recipe.settings
        return trials, preparations, Dispatcher(*about, preparations, sink, lambda _: None, Inline()), ended

    def _metrics(self, points: Ints) -> pd.DataFrame:
        trials, preparations, dispatcher, ended = self._engine
        ended.clear()
        preparations.take_on([trials[np.unique(points)]])
        preparations.read_inputs()
        dispatcher.run()
        frame: pd.DataFrame = pa.concat_tables([rows for _, rows in ended]).to_pandas().astype(float)
        return frame.set_axis(np.concatenate([ran for ran, _ in ended])).loc[points]


POOL = Pool("pool", "1,032,192 pools, 4 limits", AXES, dict, ["cost_per_usable_tb_year"], ["nines"], LIMITS)
