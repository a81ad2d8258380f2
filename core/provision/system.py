"""A scenario with its counts spelled out, as arrays for the models."""

import math
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from core.arrays import Array, Floats, Ints
from core.provision.components import Component, Node, Workload


class Offer(Protocol):
    """What the models need of a `Scenario`, which lies above them because it checks its utility against them."""

    nodes: dict[str, Node]
    workloads: dict[str, Workload]
    constants: dict[str, float]
    utility: dict[str, str]
    budget: float | None

    @property
    def entries(self) -> dict[str, Mapping[str, Component]]: ...


class System:
    """`clients`, `datasets`, `nodes` and `workloads` have a record for each component.

    A record has the numeric attributes of its entry, in their units, and `entry`, that entry's number.
    """

    def __init__(self, scenario: Offer) -> None:
        self.scenario = scenario
        self.budget = math.inf if scenario.budget is None else scenario.budget
        self.records = {of: _records(entries) for of, entries in scenario.entries.items()}
        self.clients, self.datasets = self.records["client"], self.records["dataset"]
        self.nodes, self.workloads = self.records["node"], self.records["workload"]
        self.of_workload = {of: self._targets(of) for of in ("client", "dataset")}

    def members(self, of: str, entry: str) -> Ints:
        """The numbers of the components that an entry stands for."""
        return np.flatnonzero(self.records[of]["entry"] == list(self.scenario.entries[of]).index(entry))

    def labels(self, of: str) -> list[str]:
        """An entry's name, with `.1`, `.2` and so on if there are several."""
        return [
            name if entry.count == 1 else f"{name}.{copy + 1}"
            for name, entry in self.scenario.entries[of].items()
            for copy in range(entry.count)
        ]

    def constant(self, of: str, name: str) -> Floats:
        """One of the entries' `constants`, for each component; NaN where its entry has none."""
        values = [entry.constants.get(name, math.nan) for entry in self.scenario.entries[of].values()]
        return np.array(values)[self.records[of]["entry"]]  # type: ignore[no-any-return]

    def _targets(self, of: str) -> Ints:
        workloads = self.scenario.workloads.values()
        return np.concatenate([np.resize(self.members(of, getattr(w, of)), w.count) for w in workloads])


def _records(entries: Mapping[str, Component]) -> Array:
    fields = type(next(iter(entries.values()))).model_fields
    names = [name for name, field in fields.items() if field.annotation in (int, float) and name != "count"]
    rows = [(at, *(getattr(entry, name) for name in names)) for at, entry in enumerate(entries.values())]
    records = np.array(rows, dtype=[("entry", np.int64), *((name, np.float64) for name in names)])
    return np.repeat(records, [entry.count for entry in entries.values()])
