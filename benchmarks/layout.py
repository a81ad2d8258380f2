"""The layout study at the paper's scale, on a synthetic archive."""

import importlib
import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.csv as pacsv

from benchmarks.measure import Figure, best_seconds, run_process, run_sweeps, scratch, yardstick_seconds
from core.inputs.access import AccessLog
from core.layout import steps, study
from core.layout.archive import synthetic_archive
from core.layout.workload import prepare_workload
from core.units import SECONDS_PER_YEAR

defaults = importlib.import_module("tests.core.defaults")  # by name, since the tests have no type annotations

ACCESSES = 5_300_000
PAPER_SECONDS = 600 * ACCESSES / 500_000  # "under 10 minutes" a window


def figures() -> Iterator[Figure]:
    with scratch() as folder:
        usage = run_process([sys.executable, "-m", "benchmarks.layout"], folder)
        small, full = json.loads(usage.output.splitlines()[-1])
        yield Figure(
            "NNP, 5.3 million accesses to 1 million objects",
            f"{full['group']:.1f} s",
            f"the paper's bound: {PAPER_SECONDS:,.0f} s, {PAPER_SECONDS / full['group']:,.0f}x",
            "under 10 s",
            full["group"] < 10,
        )
        for method in ("expected", "simulate"):
            yield Figure(
                f"One trial on all of them, with its random baseline, layout=grouped, method={method}",
                f"{full[method]:.2f} s",
                f"{full[method] / yardstick_seconds():.2f}x the yardstick",
                "under 1 s",
                full[method] < 1,
            )
        yield Figure(
            "The same with layout=fitted",
            f"{full['fitted']:.1f} s",
            f"{full['fitted'] / full['expected']:.0f}x layout=grouped",
            "under 5 s",
            full["fitted"] < 5,
        )
        peak = usage.peak_mb
        yield Figure(
            "Peak memory of both",
            f"{peak:,.0f} MB",
            f"{peak * 1e6 / ACCESSES:.0f} B an access",
            "2 GB",
            peak < 2000,
        )
        for what, key in (("NNP", "group"), ("A trial", "expected")):
            ratio = full[key] / small[key]
            yield Figure(
                f"{what}, ten times the accesses",
                f"{full[key]:.2f} s",
                f"530,000: {small[key]:.3f} s, {ratio:.1f}x",
                "about 10x (under 15x)",
                ratio < 15,
            )
        yield _shared_work(folder)


def _archive(accesses: int, objects: int) -> AccessLog:
    return synthetic_archive(accesses, objects, 2000, 3, 3 * SECONDS_PER_YEAR, seed=0)


def _stages(accesses: int) -> dict[str, float]:
    """The whole log is grouped, and the whole log is scored: twice the work of a real run."""
    log, p = _archive(accesses, 1_000_000), defaults.defaults_with("layout", layout="grouped")
    nnp = (p.nnp_window, p.nnp_space_weight, p.nnp_mean_weight, p.nnp_std_weight)
    learn = partial(steps.find_groups, log, "nnp", 1 - 2 / accesses, False, 0, p.coaccess_window, *nnp, "auto")
    epochs = [learn()[0]._replace(span=slice(0, accesses))]
    workload = prepare_workload(log, epochs, "nnp", None, "grouping", True, p.coaccess_window, 1, False, 0, "lru", 1)
    simulating = defaults.defaults_with("layout", layout="grouped", method="simulate")
    return {
        "group": best_seconds(learn, 1),
        "expected": best_seconds(lambda: study.run(p, workload), 2),
        "fitted": best_seconds(lambda: study.run(replace(p, layout="fitted"), workload), 2),
        "simulate": best_seconds(lambda: study.run(simulating, workload), 2),
    }


def _shared_work(folder: Path) -> Figure:
    log = _archive(1_000_000, 50_000)
    pacsv.write_csv(pa.table({"time": log.seconds, "object": log.objects}), folder / "log.csv")
    common: tuple[str, ...] = ("run", "study=layout", "trace=log.csv", "object_size=10MB", "grouping=nnp")
    common += ("layout=grouped", "run.engine=inline")
    run_sweeps(folder, *common, "run.out=warm")
    one = run_sweeps(folder, *common, "run.out=one").seconds
    many = run_sweeps(folder, *common, "disks=4,8,16,32,64", "rebuild_rate=25,50,100,200", "run.out=many").seconds
    return Figure(
        "20 trials over disks and rebuild rates, from a CSV of a million accesses",
        f"{many:.1f} s",
        f"one trial: {one:.1f} s, {many / one:.1f}x",
        "reads and groups once (under 2x)",
        many < 2 * one,
    )


if __name__ == "__main__":
    print(json.dumps([_stages(ACCESSES // 10), _stages(ACCESSES)]))
