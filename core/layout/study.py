"""How much work does a disk failure stop? A trial scores one layout beside a random one."""

from typing import Any, NamedTuple

import numpy as np

from core.arrays import Array, Ints
from core.errors import Invalid
from core.layout import layouts, views
from core.layout.balance import Terms, within_limit
from core.layout.fitting import fitted
from core.layout.groups import NO_GROUP
from core.layout.indexing import gathered
from core.layout.loss import Loss, draw_failures, expected, simulated
from core.layout.parameters import Metrics, Parameters, PlacementRow
from core.layout.steps import STEPS
from core.layout.stock import Stock
from core.layout.training import Training
from core.layout.workload import Workload
from core.streams import stream
from core.study import Outcome, Study
from core.units import SECONDS_PER_YEAR

_BY_GROUPS = ("grouped", "packed", "fitted")


class Placed(NamedTuple):
    """The disk of each copy after the last regrouping and of each request, and each disk's mean bytes."""

    copies: Array
    requests: Array
    loads: Array
    moved_bytes: float


def run(p: Parameters, workload: Workload) -> Outcome:
    if p.method == "expected" and (p.wear or p.correlation):
        raise Invalid("wear and correlation apply to injected failures only. Set method=simulate.")
    if not workload.trainings[0].asked.any() and (p.layout == "popularity" or p.max_imbalance):
        raise Invalid("layout=popularity and max_imbalance need requests to learn from. Raise train_fraction.")
    shuffled = stream(p.seed, "random layout").permutation(len(workload.sizes))
    placed = place(p, workload, p.layout, shuffled)
    loss = score(p, workload, placed)
    baseline = loss if p.layout == "random" else score(p, workload, place(p, workload, "random", shuffled))

    years = workload.requests.span / p.speedup / SECONDS_PER_YEAR
    yearly_hours = p.afr * p.disks / p.speedup / 3600  # for each of the log's seconds that one failure costs
    group_sizes = np.diff(workload.stocks[-1].starts)
    served = np.bincount(placed.requests, minlength=p.disks)
    metrics: Metrics = {
        "project_hours_lost": loss.seconds * yearly_hours * years,
        "project_hours_lost_stderr": loss.error * yearly_hours * years,
        "project_hours_lost_per_year": loss.seconds * yearly_hours,
        "time_saved": 1 - loss.seconds / baseline.seconds if baseline.seconds else np.nan,
        "projects_hit_per_failure": loss.projects_hit,
        "zero_impact_fraction": loss.zero_impact,
        "rebuild_hours": placed.loads.mean() / (p.rebuild_rate * 1e6) / 3600,
        "scored_by": workload.scored_by,
        "scored_projects": int(np.count_nonzero(np.diff(workload.requests.starts))),
        "oracle": p.layout == "temporal" or (workload.oracle_groups and _uses_groups(p)),
        "scored_fraction": workload.scored_fraction,
        "groups": len(group_sizes),
        "mean_group_size": group_sizes.mean() if len(group_sizes) else np.nan,
        "max_group_size": group_sizes.max(initial=0),
        "load_imbalance": served.max() / served.mean() if served.any() else np.nan,
        "planned_imbalance": _planned_imbalance(p, workload, placed.copies),
        "storage_overhead": round(placed.loads.sum() / workload.sizes.sum() - 1, 12) + 0.0,
        "cache_hit_fraction": workload.cache_hit_fraction,
        "regroupings": len(workload.stocks) - 1,
        "moved_gb": placed.moved_bytes / 1e9,
    }
    return Outcome(metrics, {"placement": placement(p, workload, placed.copies)} if p.keep_placement else {})


def place(p: Parameters, workload: Workload, layout: str, shuffled: Ints) -> Placed:
    """A layout that knows nothing of groups neither replicates nor moves data."""
    disks, sizes, stocks = p.disks, workload.sizes, workload.stocks
    if layout not in _BY_GROUPS:
        if layout == "popularity":
            stock, training = stocks[0], workload.trainings[0]
            copies = layouts.by_popularity(np.bincount(stock.objects, training.asked), sizes, disks)
            shares = np.bincount(stock.objects, training.shares).astype(np.float64)
            copies = within_limit(copies, Terms.of(sizes, shares, disks, p.max_imbalance))
        else:
            copies = layouts.in_turn(shuffled if layout == "random" else workload.first_requested, sizes, disks)
        return Placed(copies, gathered(copies, workload.objects), np.bincount(copies, sizes, disks), 0.0)
    each = [_by_groups(p, layout, *learnt, shuffled) for learnt in zip(stocks, workload.trainings, strict=True)]
    loads = [np.bincount(copies, stock.sizes, disks) for copies, stock in zip(each, stocks, strict=True)]
    moved = layouts.moved_bytes(stocks, each, disks)
    return Placed(each[-1], gathered(np.concatenate(each), workload.copies), np.mean(loads, axis=0), moved)


def _by_groups(p: Parameters, layout: str, stock: Stock, training: Training, shuffled: Ints) -> Array:
    terms = Terms.of(stock.sizes, training.shares, p.disks, p.max_imbalance)
    if layout == "fitted":
        return fitted(stock, training, terms, stock.sizes.sum() / p.disks / (p.rebuild_rate * 1e6) * p.speedup)
    return within_limit((layouts.grouped if layout == "grouped" else layouts.packed)(stock, shuffled, p.disks), terms)


def _uses_groups(p: Parameters) -> bool:
    return p.layout in _BY_GROUPS or (p.cache > 0 and p.cache_policy == "group")


def _planned_imbalance(p: Parameters, workload: Workload, disks: Array) -> float:
    last = -1 if p.layout in _BY_GROUPS else 0
    training, objects = workload.trainings[last], workload.stocks[last].objects
    of_copies = disks if p.layout in _BY_GROUPS else disks[objects]
    return float(np.bincount(of_copies, training.shares).max() * p.disks) if len(training.copies) else np.nan


def score(p: Parameters, workload: Workload, placed: Placed) -> Loss:
    """In the log's own time, where `speedup` makes rebuilds longer."""
    rebuilds = placed.loads / (p.rebuild_rate * 1e6) * p.speedup
    if p.method == "expected":
        return expected(workload.requests, placed.requests, rebuilds)
    failures = draw_failures(p.seed, p.failures, p.disks, workload.requests.span, p.correlation)
    return simulated(workload.requests, placed.requests, rebuilds, failures, p.wear / 1e6)


def placement(p: Parameters, workload: Workload, disks: Array) -> dict[str, Any]:
    stock = workload.stocks[-1]
    objects = stock.objects[: len(disks)]
    return {
        "object": workload.names.take(objects),
        "disk": disks,
        "group": stock.groups if p.layout in _BY_GROUPS else np.full(len(disks), NO_GROUP),
        "replica": np.arange(len(disks)) >= len(workload.sizes),
        "size_mb": workload.sizes[objects] / 1e6,
    }


STUDY = Study(
    version=2,
    parameters=Parameters,
    metrics=Metrics,
    run=run,
    steps=STEPS,
    tables={"placement": PlacementRow},
    minimize=("project_hours_lost",),
    conditions=views.CONDITIONS,
    conditions_if={"scored_by == 'grouping'": views.LEARNING},
    contenders="oracle == 0",
    headline=("project_hours_lost", "time_saved", "load_imbalance"),
    findings=views.findings,
    plots=views.plots,
)
