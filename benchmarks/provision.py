"""Evaluation against the plain Python twin, a large problem, and how often the solver finds the optimum."""

import importlib
import itertools
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import yaml

from benchmarks.measure import Figure, best_seconds, run_sweeps, scratch, yardstick_seconds
from core.errors import Invalid
from core.provision.study import run

# By name, since the tests have no type annotations.
cases = importlib.import_module("tests.core.provision.cases")
twin = importlib.import_module("tests.core.provision.twin")
mixed = importlib.import_module("tests.core.provision.mixed")

_POPULATION = 200
_SEEDS = 100


def figures() -> Iterator[Figure]:
    yield _evaluation(5, 100_000)
    yield _evaluation(30, 10_000)
    yield _large()
    yield _optimality()
    yield _mixed_hardware()


def _evaluation(datasets: int, target: int) -> Figure:
    """Generations of random genes, whose datasets share most nodes: the queueing model's slowest case."""
    problem = cases.problem(datasets=datasets, nodes=8)
    designs = cases.random_designs(problem, _POPULATION)
    rate = _POPULATION / best_seconds(lambda: problem.score(designs), repeats=50)
    some = [twin.as_lists(design) for design in designs[:20]]
    slow = len(some) / best_seconds(lambda: [twin.oltp_utility(problem.system.scenario, d) for d in some], 2)
    return Figure(
        f"All models and the utility, {datasets} datasets on 8 nodes",
        f"{rate:,.0f} designs/s",
        f"plain Python {slow:,.0f}/s ({rate / slow:.0f}x)",
        f"{target:,}/s and 100x",
        rate >= target and rate >= 100 * slow,
    )


def _large() -> Figure:
    """Unlike datasets on mixed hardware, where the search uses all of its default `max_evaluations`."""
    cases.solved()  # compiles
    with scratch() as folder:
        (folder / "large.yaml").write_text(yaml.safe_dump(_large_scenario()))
        usage = run_sweeps(folder, "run", "study=provision", "scenario_file=large.yaml", "run.engine=inline")
    return Figure(
        "100 unlike datasets on 200 nodes of two kinds, the whole command",
        f"{usage.seconds:.1f} s, {usage.peak_mb:,.0f} MB",
        f"{usage.seconds / yardstick_seconds():.0f}x the yardstick",
        "60 s and 1,000 MB",
        usage.seconds <= 60 and usage.peak_mb <= 1000,
    )


def _large_scenario() -> dict[str, Any]:
    shop, rng, names = cases.content("shop"), np.random.default_rng(0), [f"d{at}" for at in range(100)]
    loads = zip(names, itertools.cycle(shop["workloads"].values()))
    return {
        "clients": {name: shop["clients"]["server"] | {"count": 1} for name in names},
        "datasets": {
            name: {"size": 10 ** rng.uniform(2, 4), "constants": {"value": 10 ** rng.uniform(4, 8)}} for name in names
        },
        "nodes": {name: shop["nodes"][name] | {"count": count} for name, count in (("flash", 60), ("disk", 140))},
        "workloads": {name: load | {"count": 1, "client": name, "dataset": name} for name, load in loads},
        "utility": {
            "revenue": "2e-6 * seconds_per_year * sum(workload.iops * dataset.availability)",
            **{term: shop["utility"][term] for term in ("downtime", "data_loss", "running")},
        },
    }


def _optimality() -> Figure:
    """Each pair of a node count and a revenue, with the latencies in turn."""
    latencies, hits, ours, theirs = itertools.cycle((0.5, 1.83, 5.5, 10)), [], 0.0, 0.0
    for nodes, revenue in itertools.product((5, 8, 11), (1e-5, 1e-4, 1e-3)):
        p = cases.parameters(nodes=nodes, revenue_per_io=revenue, disk_latency=next(latencies))
        started = time.perf_counter()
        optimum = run(replace(p, solver="exhaustive")).metrics["utility"]
        between = time.perf_counter()
        found = [run(replace(p, seed=seed)).metrics["utility"] for seed in range(_SEEDS)]
        theirs, ours = theirs + between - started, ours + (time.perf_counter() - between) / _SEEDS
        hits.append(sum(utility >= optimum - abs(optimum) / 1000 for utility in found))
    return Figure(
        f"hybrid within 0.1% of the optimum, worst of {len(hits)} problems",
        f"{min(hits)} of {_SEEDS} seeds, {ours / len(hits) * 1000:.0f} ms a run",
        f"exhaustive {theirs / len(hits) * 1000:.0f} ms ({theirs / ours:.1f}x)",
        "95 of 100",
        min(hits) >= 95,
    )


def _mixed_hardware() -> Figure:
    """The first random problems that `exhaustive` can solve. The solver was tuned on others."""
    gaps: list[float] = []
    ours = theirs = 0
    for number in itertools.count():
        p = cases.parameters(mixed.mixed_scenario(number))
        try:
            optimum = run(replace(p, solver="exhaustive")).metrics
        except Invalid:
            continue
        found = run(p).metrics
        gaps.append((optimum["utility"] - found["utility"]) / abs(optimum["utility"]))
        ours, theirs = ours + found["evaluations"], theirs + optimum["evaluations"]
        if len(gaps) == _SEEDS:
            break
    return Figure(
        f"hybrid on {len(gaps)} random problems with mixed hardware",
        f"at worst {max(gaps):.2%} below the optimum, after {ours / len(gaps):,.0f} evaluations a run",
        f"exhaustive {theirs / len(gaps):,.0f} ({theirs / ours:.0f}x)",
        "within 1%",
        max(gaps) <= 0.01,
    )
