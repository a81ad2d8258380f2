"""Pool trials by each method, from an ideal site to 10,000 drives with every cause of loss."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import sweeps
from benchmarks.measure import Figure, run_sweeps, scratch, yardstick_seconds

ALL_CAUSES: dict[str, Any] = {
    "site": "bursty",
    "site.rack_loss_rate": "0.01%",
    "defect_rate": 0.03,
    "scrub_interval": "14d",
    "fill": 0.8,
}


def figures() -> Iterator[Figure]:
    with scratch() as folder:
        yield from _analytic(folder)
        yield from _simulated(folder)
        yield from _large(folder)
        yield _assessed(folder)


def _trials(folder: Path, values: dict[str, Any]) -> pd.DataFrame:
    return sweeps.run("pool", values, out=f"{folder}/out", engine="inline", quiet=True, fresh=True)


def _analytic(folder: Path) -> Iterator[Figure]:
    grid: dict[str, Any] = {
        "disks": "range(40,140,4)",
        "code": "8+3,17+3,12+4",
        "placement": "all",
        "access_rate": "range(0,500,25)",
    }
    wide = {"disks": "range(420,840,21)", "hosts": 21, "code": "17+4/3+2", "placement": "all", "racks": 3}
    cases: dict[str, tuple[dict[str, Any], float]] = {
        "An analytic trial at the ideal site": (grid, 125e-6 * yardstick_seconds()),  # release 1.0's, in yardsticks
        "An analytic trial with all causes on": (grid | ALL_CAUSES | {"hosts": 12, "racks": 3}, 500e-6),
        "The same, each with a new design 105 wide": (wide | ALL_CAUSES, 5e-3),
    }
    for what, (values, most) in cases.items():
        seconds = _trials(folder, values)["seconds"]
        measured = f"{seconds.median() * 1e6:,.0f} µs (mean {seconds.mean() * 1e6:,.0f})"
        baseline = f"{yardstick_seconds() / seconds.median():,.0f} trials a yardstick"
        yield Figure(what, measured, baseline, f"under {most * 1e6:,.0f} µs", seconds.median() < most)


def _simulated(folder: Path) -> Iterator[Figure]:
    by_racks = {"disks": 240, "hosts": 24, "racks": 12, "failure_domain": "rack", "code": "8+4", **ALL_CAUSES}
    cases: dict[str, tuple[dict[str, Any], float]] = {
        "ideal site": ({"disks": 11, "afr": "1%", "capacity": "13TB", "ure_rate": 0}, 0.1),
        "all causes, clustered": (by_racks, 0.2),
        "all causes, declustered": (by_racks | {"placement": "declustered", "code": "8+3"}, 0.2),
    }
    for what, (values, most) in cases.items():
        trials = _trials(folder, values | {"method": "simulate", "seed": "range(20)"})
        seconds, chance = trials["seconds"].median(), trials["p_loss"].mean()
        error = (trials["p_loss_stderr"] / trials["p_loss"]).max()
        yield Figure(
            f"A simulated p_loss of {chance:.1e}, {what}",
            f"{seconds * 1e3:.0f} ms, to {error:.1%}",
            f"plain sampling needs {1 / (chance * error**2):.0e} missions",
            f"5% in under {most} s",
            seconds < most and error <= 0.05,
        )


def _large(folder: Path) -> Iterator[Figure]:
    def simulate(disks: int, groups: int) -> tuple[float, float]:
        design = {"disks": disks, "hosts": disks // 50, "racks": 20, "placement_groups": groups}
        values = design | ALL_CAUSES | {"placement": "declustered", "failure_domain": "rack", "method": "simulate"}
        words = [f"{name}={value}" for name, value in values.items()]
        usage = run_sweeps(folder, "run", "study=pool", *words, "run.out=large", "run.fresh=true", "run.engine=inline")
        return usage.seconds, usage.peak_mb

    (start, least), (half, half_mb), (whole, whole_mb) = (
        simulate(1000, 64),
        simulate(5000, 32768),
        simulate(10000, 65536),
    )
    growth = (
        f"above start-up, {(whole - start) / (half - start):.1f}x the time and "
        f"{(whole_mb - least) / (half_mb - least):.1f}x the memory of half"
    )
    measured = f"{whole:.1f} s, {whole_mb:.0f} MB"
    yield Figure(
        "10,000 drives in 65,536 groups, simulated: the whole command",
        measured,
        growth,
        "5 s, 1 GB",
        whole < 5 and whole_mb < 1000,
    )


def _assessed(folder: Path) -> Figure:
    pools = [{"name": "data", "code": "10+2"}, {"name": "index", "code": "3x"}]
    (folder / "plan.yaml").write_text(json.dumps({"hosts": [{"count": 30, "drives": "30 x 16 TB"}], "pools": pools}))
    seconds = run_sweeps(folder, "run", "study=assess", "topology=plan.yaml").seconds
    baseline = f"{seconds / yardstick_seconds():.0f} yardsticks"
    return Figure(
        "Assessing two pools on 900 drives: the whole command", f"{seconds:.1f} s", baseline, "15 s", seconds < 15
    )
