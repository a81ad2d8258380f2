"""A scenario: the components on offer, and the utility that ranks designs. See `conf/scenario/`."""

from collections.abc import Mapping
from typing import Annotated, Self

import pydantic

from core.errors import InputError, quote, suggest
from core.fields import About, Preset
from core.provision.components import (
    MOST_OF_A_COMPONENT,
    Client,
    Component,
    Constants,
    Dataset,
    Node,
    Workload,
)
from core.provision.metrics import metric_names
from core.provision.system import System
from core.provision.utility import Utility


class Scenario(Preset):
    clients: dict[str, Client]
    datasets: dict[str, Dataset]
    nodes: dict[str, Node]
    workloads: dict[str, Workload]
    constants: Constants = pydantic.Field(default_factory=dict)
    utility: dict[str, Annotated[str, About("A term of the utility. The terms are added up.")]]
    budget: Annotated[float | None, About("The most that the nodes used may cost.", "$", ge=0)] = None

    @property
    def entries(self) -> dict[str, Mapping[str, Component]]:
        return {
            "client": self.clients,
            "dataset": self.datasets,
            "node": self.nodes,
            "workload": self.workloads,
        }

    @pydantic.model_validator(mode="after")
    def _cross_check(self) -> Self:
        for of, entries in self.entries.items():
            _check_entries(of, entries)
        for name, workload in self.workloads.items():
            for of, wanted in (("client", workload.client), ("dataset", workload.dataset)):
                if wanted not in self.entries[of]:
                    raise InputError(
                        f"the workload {name} names the {of} {quote(wanted)}, which is not under {of}s. "
                        + suggest(wanted, self.entries[of])
                    )
        if not self.utility:
            raise InputError("utility needs at least one term, such as `purchase: -system.cost / 3`.")
        Utility(System(self))
        return self


def _check_entries(of: str, entries: Mapping[str, Component]) -> None:
    total = sum(entry.count for entry in entries.values())
    if not 1 <= total <= MOST_OF_A_COMPONENT:
        raise InputError(f"there are {total:,} {of}s, and there must be 1 to {MOST_OF_A_COMPONENT:,}.")
    for name, entry in entries.items():
        if not name or set(name) & set(".+@"):
            raise InputError(f"{of}s: the name {quote(name)} must not be empty, nor have . + or @ in it.")
        for constant in entry.constants:
            if f"{of}.{constant}" in metric_names():
                raise InputError(f"{of}s.{name}.constants: {constant} is the name of a metric. Rename it.")
