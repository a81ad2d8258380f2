"""The energy study at the paper's scale: a synthetic month of 25 million requests for 300,000 files."""

import importlib
from collections.abc import Iterator
from functools import partial

from benchmarks.measure import Figure, best_seconds, yardstick_seconds
from core.energy import study
from core.energy.simulation import simulate
from core.energy.system import System

# By name, since the tests have no type annotations.
trials = importlib.import_module("tests.core.energy.trials")
twin = importlib.import_module("tests.core.energy.twin")

REQUESTS = 25_000_000
TWIN_REQUESTS = 1_000_000
POLICIES = ("spindown", "maid", "pdc")
_MONTH = {  # the cache holds a seventh of the files, so it evicts all the time
    "archive_objects": 300_000,
    "archive_duration": "1month",
    "archive_skew": 0.8,
    "object_size": "1MB",
    "drive": {"capacity": "20GB"},
}


def figures() -> Iterator[Figure]:
    yield from _replay()
    yield from _beside_twin()
    yield from _analytic()


def _replay() -> Iterator[Figure]:
    _, workload = trials.prepared(**_MONTH, access_rate=f"{REQUESTS}/month", method="simulate")
    for policy in POLICIES:
        p = trials.parameters(**_MONTH, policy=policy, method="simulate")
        seconds = best_seconds(partial(simulate, System.of(p, workload)))
        whole = best_seconds(partial(study.run, p, workload), repeats=1)
        yield Figure(
            f"Replay of 25 million requests, policy={policy}",
            f"{REQUESTS / seconds / 1e6:.0f} million requests/s; {whole:.1f} s a trial, with its baseline",
            f"{seconds / yardstick_seconds():.1f}x the yardstick",
            "5 million requests/s",
            REQUESTS / seconds >= 5e6,
        )


def _beside_twin() -> Iterator[Figure]:
    _, workload = trials.prepared(**_MONTH, access_rate=f"{TWIN_REQUESTS}/month", method="simulate")
    for policy in POLICIES:
        system = System.of(trials.parameters(**_MONTH, policy=policy), workload)
        fast, slow = (
            best_seconds(partial(simulate, system), 3),
            best_seconds(partial(twin.simulate, system), 1),
        )
        yield Figure(
            f"Replay of a million requests, policy={policy}",
            f"{fast * 1000:.0f} ms",
            f"the plain Python twin: {slow:.1f} s, {slow / fast:.0f}x",
            "30x",
            slow >= 30 * fast,
        )


def _analytic() -> Iterator[Figure]:
    prepare = partial(trials.prepared, **_MONTH, access_rate=f"{REQUESTS}/month")
    shared, workload = best_seconds(prepare), prepare()[1]
    for policy in POLICIES:
        seconds = best_seconds(partial(study.run, trials.parameters(**_MONTH, policy=policy), workload), 4)
        yield Figure(
            f"Analytic trial, 300,000 files in four phases, policy={policy}",
            f"{seconds * 1000:.0f} ms, after {shared * 1000:.0f} ms to draw the workload that trials share",
            f"{seconds / yardstick_seconds():.2f}x the yardstick",
            "under 100 ms",
            seconds < 0.1,
        )
