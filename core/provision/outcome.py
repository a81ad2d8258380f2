"""What a trial reports: its metrics and detail tables."""

from typing import Annotated, Any, TypedDict

import numpy as np

from core.fields import About, fields_of
from core.provision.designs import NODES, spell
from core.provision.search import Search
from core.study import Outcome


class Metrics(TypedDict):
    utility: Annotated[float, About("Sum of the utility's terms; dollars a year in most scenarios.")]
    design: Annotated[str, About("m/n/l of each dataset: m-of-n, spread over l nodes.")]
    cost: Annotated[float, About("Price of the nodes used.", "$")]
    nodes_used: Annotated[int, About("Nodes that hold data.")]
    power_w: Annotated[float, About("Power of the nodes used.", "W")]
    total_iops: Annotated[float, About("Throughput of all workloads together.", "/s")]
    worst_availability_nines: Annotated[float, About("Nines of the least available dataset.")]
    worst_afr: Annotated[float, About("Losses a year of the least reliable dataset.", "fraction")]
    evaluations: Annotated[int, About("Designs evaluated.")]
    evaluations_to_best: Annotated[int, About("Designs evaluated until the best utility was first reached.")]
    generations: Annotated[int, About("Generations of the search; 1 for exhaustive and fixed.")]


class PlacementRow(TypedDict):
    dataset: Annotated[str, About("The dataset.")]
    m: Annotated[int, About("Fragments that restore a block.")]
    n: Annotated[int, About("Fragments of a block.")]
    l: Annotated[int, About("Nodes that the fragments are spread over.")]  # noqa: E741
    nodes: Annotated[str, About("Those nodes, as `fixed_design` takes them after @.")]
    availability: Annotated[float, About("Share of the time that it can be read.", "fraction")]
    nines: Annotated[float, About("Nines of availability.")]
    afr: Annotated[float, About("Losses a year.", "fraction")]
    mttf_hours: Annotated[float, About("Mean time to its loss.", "h")]
    blowup: Annotated[float, About("Space used over its size: n / m.")]
    iops: Annotated[float, About("Throughput of its workloads together.", "/s")]


class WorkloadRow(TypedDict):
    workload: Annotated[str, About("The workload.")]
    iops: Annotated[float, About("Throughput.", "/s")]
    bandwidth_mb_s: Annotated[float, About("Data rate.", "MB/s")]
    latency_ms: Annotated[float, About("Mean time of a request.", "ms")]


class NodeRow(TypedDict):
    node: Annotated[str, About("A node that is used.")]
    capacity_used_gb: Annotated[float, About("Data on it.", "GB")]
    capacity_utilization: Annotated[float, About("How full it is.", "fraction")]
    disk_utilization: Annotated[float, About("How busy its disk is.", "fraction")]
    net_utilization: Annotated[float, About("How busy its link is.", "fraction")]


class TermRow(TypedDict):
    term: Annotated[str, About("A term of the utility.")]
    value: Annotated[float, About("What it contributes.")]


class HistoryRow(TypedDict):
    generation: Annotated[int, About("Counted from 1.")]
    evaluations: Annotated[int, About("Designs evaluated so far.")]
    utility: Annotated[float, About("The best so far; NaN until a design fits.")]


TABLES = {
    "placement": PlacementRow,
    "workloads": WorkloadRow,
    "nodes": NodeRow,
    "terms": TermRow,
    "history": HistoryRow,
}


def outcome(search: Search) -> Outcome:
    problem, design, system = search.problem, search.best, search.problem.system
    measured = problem.measure(design[np.newaxis])
    values = {name: rows[0] for name, rows in measured.items()}

    def table(of: str, row: type, chosen: Any = slice(None)) -> dict[str, Any]:
        columns = {name: values[f"{of}.{name}"] for name in fields_of(row) if f"{of}.{name}" in values}
        return {name: column[chosen] for name, column in {of: np.array(system.labels(of)), **columns}.items()}

    labels = np.array(system.labels("node"))
    evaluations, utilities = zip(*search.history, strict=True)
    metrics: Metrics = {
        "utility": search.utility,
        "design": " ".join(spell(design)),
        "cost": search.cost,
        "nodes_used": int(values["system.nodes_used"][0]),
        "power_w": values["system.power_w"][0],
        "total_iops": values["workload.iops"].sum(),
        "worst_availability_nines": values["dataset.nines"].min(),
        "worst_afr": values["dataset.afr"].max(),
        "evaluations": search.evaluations,
        "evaluations_to_best": search.evaluations_to_best,
        "generations": len(search.history),
    }
    placement = table("dataset", PlacementRow) | {
        "nodes": ["+".join(labels[row[NODES:] > 0]) for row in design],
        "iops": np.bincount(system.of_workload["dataset"], values["workload.iops"], len(design)),
    }
    tables = {
        "placement": placement,
        "workloads": table("workload", WorkloadRow),
        "nodes": table("node", NodeRow, values["node.used"] > 0),
        "terms": {"term": list(system.scenario.utility), "value": problem.utility.terms(measured, 1)[:, 0]},
        "history": {
            "generation": np.arange(len(utilities)) + 1,
            "evaluations": evaluations,
            "utility": utilities,
        },
    }
    return Outcome(metrics, tables)
