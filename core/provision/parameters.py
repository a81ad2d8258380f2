"""The study's parameters, and how they change a scenario."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import pydantic

from core.errors import Invalid, listing
from core.fields import About, explain
from core.inputs.files import InputFile
from core.provision.components import MOST_OF_A_COMPONENT
from core.provision.scenario import Scenario
from core.streams import Seed

SEARCH_EVALUATIONS = 100_000
EXHAUSTIVE_EVALUATIONS = 20_000_000


@dataclass(frozen=True)
class Parameters:
    scenario: Annotated[Scenario, About("Clients, datasets, nodes, workloads and the utility.")]
    scenario_file: Annotated[InputFile | None, About("Your own scenario, in the place of `scenario`.")]
    nodes: Annotated[
        int | None,
        About("Nodes on offer, if of one kind; null: the scenario's.", ge=1, le=MOST_OF_A_COMPONENT),
    ]
    datasets: Annotated[
        int | None,
        About("Datasets, each with a workload and a client; null: the scenario's.", ge=1, le=MOST_OF_A_COMPONENT),
    ]
    node_cost: Annotated[float | None, About("Price of every node; null: the scenario's.", "$", ge=0)]
    disk_latency: Annotated[float | None, About("Positioning time of every disk; null: the scenario's.", "ms", ge=0)]
    revenue_per_io: Annotated[float | None, About("Sets the scenario's constant of this name.", "$", ge=0)]
    budget: Annotated[float | None, About("The most that the nodes used may cost; null: the scenario's.", "$", ge=0)]
    solver: Annotated[
        Literal["hybrid", "genetic", "exhaustive", "fixed"],
        About("Ours, the paper's, every design in turn, or only `fixed_design`."),
    ]
    fixed_design: Annotated[
        str | None, About("For solver=fixed: m/n/l for all datasets or for each, as in '1/2/6 1/3/3@fast'.")
    ]
    population: Annotated[int, About("Designs in a generation.", ge=2, le=100_000)]
    patience: Annotated[int, About("Generations without a gain, after which a search stops.", ge=1)]
    selection: Annotated[Literal["tournament", "roulette"], About("How solver=genetic chooses parents.")]
    max_evaluations: Annotated[
        int | None,
        About(
            f"Most designs to try; null: {SEARCH_EVALUATIONS:,} (exhaustive: {EXHAUSTIVE_EVALUATIONS:,}).",
            ge=1,
        ),
    ]
    seed: Seed


def adjusted(p: Parameters) -> Scenario:
    """The scenario with the parameters that are not null laid over it."""
    content = p.scenario.model_dump()

    def count(parameter: str, *sections: str) -> None:
        for section in sections:
            first, *others = content[section]
            if others:
                raise Invalid(
                    f"{parameter}= needs a scenario with one entry under {section}, and this has "
                    f"{listing(content[section])}. Set scenario.{section}.{first}.count instead."
                )
            content[section][first]["count"] = getattr(p, parameter)

    if p.nodes is not None:
        count("nodes", "nodes")
    if p.datasets is not None:
        count("datasets", "datasets", "workloads", "clients")
    for node in content["nodes"].values():
        node |= _given(cost=p.node_cost, disk_latency=p.disk_latency)
    if p.revenue_per_io is not None and "revenue_per_io" not in content["constants"]:
        raise Invalid("revenue_per_io would change nothing: this scenario has no such key under constants.")
    content["constants"] |= _given(revenue_per_io=p.revenue_per_io)
    content |= _given(budget=p.budget)
    try:
        return Scenario.model_validate(content)
    except pydantic.ValidationError as error:
        raise Invalid(explain(error, "scenario")) from None


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
